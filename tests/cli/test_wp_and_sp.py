import pytest

from tests.support.cli import imp

SWAP = "{ x = X ∧ y = Y }\nt := x;\nx := y;\ny := t\n{ x = Y ∧ y = X }"
LOOP = "ensures x == 0\nwhile (x > 0) @invariant x >= 0 { x = x - 1 }"
TWO_UNITS = "procedure f(n) returns r ensures r > 0 {\nr = n\n}\nx = 1"


@pytest.mark.parametrize(
    ("text", "words", "formula"),
    [
        (SWAP, ["wp"], "y == Y && x == X"),
        (SWAP, ["wp", "--line", 4], "x == Y && t == X"),
        (SWAP, ["wp", "--post", "x < y"], "y < x"),
        (SWAP, ["sp", "--line", 2], "x == X && y == Y && t == x"),
        ("x = x + 1", ["sp", "--pre", "x == old(x)"], "x == old(x) + 1"),
        (TWO_UNITS, ["wp", "--line", 2], "n > 0"),
        (TWO_UNITS, ["wp", "--entry", "f"], "n > 0"),
        (TWO_UNITS, ["wp"], "true"),
    ],
)
def test_exact_formulas_are_ascii(text, words, formula):
    outcome = imp(*words, "-", "--json", stdin=text)
    assert (outcome.status, outcome.json) == (0, {"formula": formula, "exact": True, "conditions": []})


def test_a_loop_has_side_conditions():
    assert imp("wp", "-", "--json", stdin=LOOP).json == {
        "formula": "x >= 0",
        "exact": False,
        "conditions": ["x >= 0 && x > 0 ==> x - 1 >= 0", "x >= 0 && !(x > 0) ==> x == 0"],
    }
    text = imp("wp", "-", stdin=LOOP).out
    assert text.startswith("wlp: x >= 0\n")
    assert "Side conditions of the loop on line 2" in text


def test_people_get_the_files_own_spelling():
    assert imp("wp", "-", stdin=SWAP).out.startswith("wp: y = Y ∧ x = X\n")


def test_a_missing_invariant_is_named():
    text = "while (x > 0) x = x - 1;\nwhile (y > 0) @invariant true y = 0;\nwhile (z > 0) z = 0"
    assert "an invariant is needed" in imp("wp", "-", stdin=text).out
    assert [imp(name, "-", "--json", stdin=text).json["missingInvariants"] for name in ("wp", "sp")] == [
        [1, 3]
    ] * 2


@pytest.mark.parametrize(
    ("text", "words", "message"),
    [
        (SWAP, ["--line", 1], "no statement starts on line 1"),
        (TWO_UNITS, ["--line", 4, "--entry", "f"], "no statement of `f` starts on line 4"),
        (SWAP, ["--post", "x <"], "missing"),
        ("x = ", [], "1 error"),
        ("ensures x > 0\n" + "if (x * x > y) x = x / y else x = x mod z;\n" * 60, [], "many `if`s"),
        ("ensures x > 0\nskip; x = " + " + ".join([f"y{n}" for n in range(7_000)]), [], "write out; choose"),
    ],
    ids=["no statement", "another unit", "bad formula", "bad file", "many ifs", "a long sum"],
)
def test_refusals(text, words, message):
    outcome = imp("wp", "-", "--json", *words, stdin=text)
    assert outcome.status == 2
    assert message in outcome.json["error"]
