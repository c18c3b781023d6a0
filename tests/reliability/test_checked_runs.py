import pytest

from imp_lsp import limits
from tests.support.cli import imp

COUNTING = "while (i < 200) @invariant {} {{ i = i + 1 }}"


def ending(*words, invariant):
    found = imp(*words, "-", "--json", stdin=COUNTING.format(invariant)).json
    return found.get("message", found["outcome"])


@pytest.mark.parametrize("words", [["run"], ["compile", "--run"]])
def test_a_checked_run_has_a_lower_default_that_can_be_lifted(monkeypatch, words):
    monkeypatch.setattr(limits, "CHECKED_STEPS", 100)
    stopped = ending(*words, "--check", invariant="i >= 0")
    assert stopped.endswith("limit of 100 steps, the default with --check; --max-steps lets it go on")
    assert ending(*words, "--check", "--max-steps", 10_000, invariant="i >= 0") == "terminated"
    assert ending(*words, invariant="i >= 0") == "terminated"


@pytest.mark.parametrize("words", [["run"], ["trace"], ["derive"], ["compile", "--run"]])
def test_so_has_the_work_on_quantifiers(monkeypatch, words):
    monkeypatch.setattr(limits, "CHECKED_INSTANCES", 500)
    growing = "forall k in 0..<i. k * k >= k"
    assert "limit of 500 quantifier instances" in ending(*words, "--check", invariant=growing)
    assert ending(*words, "--check", "--max-steps", 10_000, invariant=growing) == "terminated"
