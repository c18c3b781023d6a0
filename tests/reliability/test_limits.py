"""Just below each limit every command works, and far above it every command says which limit."""

import json
from typing import NamedTuple

import pytest

from imp_lsp import limits
from tests.reliability.commands import CAPPED_IMP, COMMANDS, capped, words_for
from tests.support.debugging import Debugger

RUNNERS = {"run", "trace", "derive", "compile"}
TOWER, BITS = "9 ^ 9 ^ 9 ^ 9", "limit of 10,000,000 bits"


def in_a_loop(body, claim="i == 1"):
    """So that every command has something to do."""
    return f"i = 0;\nwhile (i < 1) @invariant i <= 1 @variant 1 - i {{ i = i + 1; {body} }};\nassert {claim}"


def chain(operator, term, count=20_000):
    return operator.join(term.format(k) for k in range(count))


class Case(NamedTuple):
    text: str
    x: str = ""  # at the end of a run
    limit: str = ""  # that stops a run
    too_large_for: tuple[str, ...] = ()
    commands: tuple[str, ...] = (*COMMANDS, "debug")


LOOPS = chain("", "i{0} = 0; while (i{0} < 1) @invariant i{0} <= 1 @variant 1 - i{0} {{ i{0} += 1;\n", 100)
CASES = {
    "sum": Case(in_a_loop(f"x = {chain(' + ', 'v{}')} + 7"), x="7"),
    "asserted sum": Case(
        in_a_loop("x = 1", f"{chain(' + ', 'i')} == 20000"),
        x="1",
        too_large_for=("wp", "proof"),
        commands=("wp", "sp", "verify", "proof"),
    ),
    "conjunction": Case(
        in_a_loop(f"if ({chain(' && ', 'y <= {}')}) x = 1"), x="1", commands=("run", "verify")
    ),
    "else if": Case(
        in_a_loop(chain("else ", "if (y + {0} == 1999) x = {0}\n", 2_000)), x="1999", too_large_for=("proof",)
    ),
    "loops": Case(f"{LOOPS} x = 1 {'}' * 100}\nassert i0 == 1", x="1", too_large_for=("proof",)),
    "brackets": Case(in_a_loop(f"x = {'(1 + ' * 450}y{')' * 450}"), x="450"),
    "large file": Case(
        in_a_loop("x = 1") + f"\n// {'-' * 996}" * (limits.FILE_BYTES // 1_000 - 1),
        x="1",
        commands=("check", "run", "verify", "fmt", "debug"),
    ),
    "large integer": Case(in_a_loop("y = 2 ^ 9999999; x = y mod 10"), x="8"),
    "tower": Case(in_a_loop(f"x = {TOWER}"), limit=BITS),
    "asserted tower": Case(
        in_a_loop("x = 1", f"i == 1 && ({TOWER} > 0 || true)"),
        x="1",
        commands=("run", "compile", "sp", "verify"),
    ),
    "squaring": Case("x = 2; while (x > 0) x = x * x", limit=BITS),
    "recursion": Case("procedure f(n) { f(n + 1) }\n" + in_a_loop("f(0)"), limit="limit of 100,000"),
    "printing": Case(f'while (true) print "{"-" * 1_000}"', limit="limit of 20,000,000 characters"),
}
REFUSED = {
    "binary": (bytes(range(256)) * 100, "is not a text file"),
    "huge file": (b"x = x + 1;\n" * 1_000_000, "larger than 5 MB"),
    "deep brackets": (b"x = %b1%b" % (b"(" * 10_000, b")" * 10_000), "more than 500 levels"),
    "deep loops": (b"while (x < 1) {\n" * 2_000 + b"skip" + b"}" * 2_000, "more than 500 levels"),
}


def saved(folder, data):
    path = folder / "case.imp"
    path.write_bytes(data if isinstance(data, bytes) else data.encode())
    return path


@pytest.mark.parametrize(
    ("name", "command"),
    [(name, command) for name, case in CASES.items() for command in case.commands if command != "debug"],
)
def test_a_command_copes(tmp_path, name, command):
    case = CASES[name]
    # The JSON of a table or a trace would hold a wide or a huge state many times over.
    as_json = command in RUNNERS and not (command == "trace" and case.x)
    flags = ["--json"] * as_json + ["--timeout", "2"] * (command == "infer")
    outcome = capped(*words_for(command, saved(tmp_path, case.text)), *flags)
    if command in case.too_large_for:
        assert outcome.status == 2
        assert "too large" in outcome.err
        return
    assert (outcome.status in (0, 1), outcome.err) == (True, ""), outcome.out[:300]
    if as_json and case.limit:
        assert outcome.json["outcome"] == "limit"
        assert case.limit in outcome.json["message"]
    elif as_json:
        assert (outcome.json["outcome"], outcome.json["state"]["x"]) == ("terminated", case.x)
    elif command in ("check", "trace") or (command == "verify" and case.x and TOWER not in case.text):
        assert outcome.status == 0, outcome.out[:300]


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if "debug" in case.commands])
def test_the_debugger_copes(name):
    case = CASES[name]
    with Debugger(CAPPED_IMP) as debugger:
        debugger.launch(case.text)
        debugger.move("continue")
        assert (case.limit or "main terminated") in debugger.output("stderr" if case.limit else "console")


# The decoder makes the first two refusals, and the parser the others: each command meets one of each.
@pytest.mark.parametrize(
    ("name", "command"),
    [(name, command) for at, name in enumerate(REFUSED) for command in COMMANDS[at % 2 :: 2]],
)
def test_a_command_refuses(tmp_path, name, command):
    data, reason = REFUSED[name]
    outcome = capped(*words_for(command, saved(tmp_path, data)), "--json")
    assert outcome.status == (1 if command == "check" and name.startswith("deep") else 2)
    assert reason in json.dumps(outcome.json)


@pytest.mark.parametrize("name", REFUSED)
def test_the_debugger_refuses(tmp_path, name):
    data, reason = REFUSED[name]
    with Debugger(CAPPED_IMP) as debugger:
        assert reason in debugger.refusal("launch", program=str(saved(tmp_path, data)))


def test_the_largest_integer_is_printed_whole():
    digits = capped("run", "-", "--json", input="print 2 ^ 9999999").json["output"][0]
    assert (len(digits), digits[-12:]) == (3_010_300, f"{pow(2, 9_999_999, 10**12):012}")
    assert BITS in capped("run", "-", input="print 2 ^ 10000000").out


def test_a_page_of_vast_states_ends_early():
    trace = capped("trace", "-", "--json", input="x = 2 ^ 9999999; while (i < 100) i = i + 1").json
    assert (trace["outcome"], trace["totalSteps"]) == ("terminated", 404)
    assert 1 < len(trace["steps"]) < 20


def test_a_start_value_is_never_computed():
    outcome = capped("run", "-", "--set", f"x={TOWER}", input="x = x + 1")
    assert outcome.status == 2
    assert "must be an integer" in outcome.err


def test_calls_may_nest_up_to_the_limit():
    text = "procedure f(n) returns r { if (n > 1) r = f(n - 1); r = r + 1 }\nx = f(n)"
    ends = [capped("run", "-", "--json", "--set", f"n={n}", input=text).json for n in (100_000, 100_001)]
    assert (ends[0]["state"]["x"], ends[1]["outcome"]) == ("100000", "limit")


@pytest.mark.parametrize(
    ("text", "limit"),
    [("while (true) x = x + 1", "100,000,000 steps"), ("while (true) print 1", "1,000,000 lines")],
)
def test_an_endless_run_stops(text, limit):
    assert f"the limit of {limit}" in capped("run", "-", input=text).out
