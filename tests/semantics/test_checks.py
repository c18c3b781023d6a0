import pytest

from imp_lsp.semantics.outcome import Outcome
from tests.semantics.helpers import RULES, machine, state

DOWN = "procedure f(n) variant {} {{ if (n > -2) f(n - 1) }}\nf(1)"


@pytest.fixture(params=RULES)
def run(request):
    return RULES[request.param]


@pytest.mark.parametrize(
    ("text", "kind", "blamed", "message"),
    [
        (
            "ensures s > 0 && s == 0\ns = 2",
            "postcondition",
            "s == 0",
            "s is 2, but the postcondition needs 0",
        ),
        ("x = 1; assert x < y", "assertion", "x < y", "the assertion `x < y` is false: x is 1, y is 0"),
        (
            "procedure f(n) assumes n == 1 { skip }\nf(3)",
            "precondition",
            "n == 1",
            "`f` starts with n = 3, but its precondition needs `n == 1`",
        ),
        (
            "lemma l(n) assumes n == 1 { skip }\nl(3)",
            "precondition",
            "n == 1",
            "`l` starts with n = 3, but its precondition needs `n == 1`",
        ),
        (
            "program p ensures x == old(x) { x = x + 1 }\nx = 5; inline p",
            "postcondition",
            "x == old(x)",
            "x is 6, but p's postcondition needs 5",
        ),
        (
            "while (false) @invariant x == 1 x = 1",
            "invariant-entry",
            "x == 1",
            "x is 0, but the invariant needs 1 before the loop",
        ),
        (
            "while (x < 3) @invariant x < 3 x = x + 1",
            "invariant-preserved",
            "x < 3",
            "the invariant `x < 3` is false after an iteration: x is 3",
        ),
        (
            "while (x < 3) @variant x x = x + 1",
            "variant",
            "x",
            "the variant goes from 0 to 1 in an iteration, but it must get smaller",
        ),
        (
            "while (x < 3) @variant 1 - x x = x + 1",
            "variant",
            "1 - x",
            "the variant is -1 as the body starts, but it must be 0 or more",
        ),
        (
            DOWN.format("(0, n)"),
            "variant",
            "0, n",
            "the variant goes from (0, -1) to (0, -2) in this call of f,"
            " but the component that falls must start at 0 or more",
        ),
    ],
)
def test_violations(run, text, kind, blamed, message):
    checked = machine(text, check=True)
    violation = run(checked).violation
    assert (violation.kind.value, violation.message) == (kind, message)
    assert checked.program.parsed.text(violation.span) == blamed
    assert (run(machine(text)).outcome is Outcome.VIOLATION) == (kind == "assertion")


@pytest.mark.parametrize(
    "text",
    [
        DOWN.format("n + 1"),
        "x = 2; while (x > 0) @variant (x, y) { if (y > 0) y = y - 1 else { x = x - 1; y = 2 } }",
        "while (x < 2) @variant (2 - x, -5) x = x + 1",
        "lemma l(n) ensures n == n { assert false }\nl(1)",
        "lemma l(n) assumes n == 0 { skip }\nx = 1; l(old(x))",
    ],
)
def test_runs_that_break_nothing(run, text):
    result = run(machine(text, check=True))
    assert (result.outcome, result.assumptions_hold, result.unchecked) == (Outcome.TERMINATED, True, ())


def test_a_false_precondition_blocks(run):
    result = run(machine("assumes n > 0\nx = n", check=True))
    assert (result.outcome, result.message) == (Outcome.BLOCKED, "the precondition `n > 0` is false: n is 0")


def test_a_violation_tells_where_and_in_which_states(run):
    text = "procedure f(n) returns r ensures r == n { r = n + 1 }\nx = f(4)"
    violation = run(machine(text, check=True)).violation
    assert (violation.unit.name, violation.old, violation.state) == ("f", state(n=4), state(n=4, r=5))


@pytest.mark.parametrize(("word", "holds"), [("assert", True), ("assume", False), ("assumes", False)])
def test_the_undecided_is_listed_and_never_taken_for_true(run, word, holds):
    result = run(machine(f"{word} forall k. k * k >= 0\nx = 1", check=True))
    assert (result.outcome, len(result.unchecked), result.assumptions_hold) == (Outcome.TERMINATED, 1, holds)


@pytest.mark.parametrize(
    "body", ["(n) variant 5 { if (n > 0) f(n - 1) }", "(n) { while (n > 0) @variant -1 { n = n - 1 } }"]
)
def test_the_variants_of_a_partial_unit_are_ignored(run, body):
    assert run(machine(f"procedure f{body}\nf(2)", check=True)).outcome is Outcome.VIOLATION
    assert run(machine(f"partial procedure f{body}\nf(2)", check=True)).outcome is Outcome.TERMINATED
