import pytest

from imp_lsp.errors import UserError
from imp_lsp.semantics.l1 import L1
from imp_lsp.semantics.outcome import Outcome
from imp_lsp.semantics.small_step import Imp2, Winskel
from tests.semantics.helpers import machine, state

L1_SUM = "l2 := 0; while !l1 ≥ 1 do (l2 := !l2 + !l1; l1 := !l1 + -1)"


def steps_of(rules):
    steps = []
    rules.run(steps.append)
    return steps


def names(rules):
    return " ".join(["/".join([*step.context(), step.rule]) for step in steps_of(rules)])


@pytest.mark.parametrize(
    ("rules", "text", "expected"),
    [
        (Imp2, "while (x < 1) x = 1", "While IfTrue Seq2/Assign Seq1 While IfFalse"),
        (Winskel, "while (x < 1) x = 1", "WhileTrue Seq2/Assign Seq1 WhileFalse"),
        (Imp2, "scope a[1] = 1", "Scope Seq2/AssignIdx Seq1 AssignLocals"),
        (Imp2, "b[] = a[]; clear a[]", "Seq2/ArrayCpy Seq1 ArrayClear"),
        (
            Imp2,
            "procedures { procedure f() { skip } } in f()",
            "PScope/PCall PScope/Seq1 PScope/AssignLocals PScope",
        ),
    ],
)
def test_rule_names(rules, text, expected):
    assert names(rules(machine(text))) == expected


def test_l1_steps_inside_expressions():
    rules = L1(machine("l := !l + (!l + 1); if !l ≥ 1 then skip else skip", start=state(l=2)), {"l"})
    assert names(rules) == (
        "seq2/assign2/op1/deref seq2/assign2/op2/op1/deref seq2/assign2/op2/op seq2/assign2/op"
        " seq2/assign1 seq1 if3/op1/deref if3/op if1"
    )
    assert steps_of(rules)[1].after.command().startswith("l = 2 + (2 + 1); if")


def test_a_command_shows_how_its_sequences_nest():
    assert (
        steps_of(Winskel(machine("while (x < 1) { x = 1; y = 2 }")))[0]
        .after.command()
        .startswith("{ x = 1; y = 2 }; while")
    )


def test_l1_sums_down_from_three():
    assert L1(machine(L1_SUM, start=state(l1=3)), {"l1", "l2"}).run().state == state(l2=6)


@pytest.mark.parametrize("missing", ["l1", "l2"])
def test_l1_is_stuck_outside_its_store(missing):
    result = L1(machine(L1_SUM), {"l1", "l2"} - {missing}).run()
    assert result.outcome is Outcome.STUCK and f"`{missing}` is not in the store" in result.message


@pytest.mark.parametrize("text", ["a[1] = 1", "scope skip", "x, y = 1, 2", "print 1", "read x", "x = abs(1)"])
def test_l1_refuses_what_it_lacks(text):
    with pytest.raises(UserError, match=r"L1 has no .* \(line 1\)"):
        L1(machine(text), {"x", "y"})


def test_an_earlier_configuration_resumes_the_same_way():
    rules = Imp2(machine("read x; print x; a[x] = 1; read y; print y", inputs=(1, 2)))
    steps = steps_of(rules)
    now = steps[2].after
    while not now.is_final:
        now = rules.step(now).after
    assert (now.state, now.state.printed()) == (steps[-1].after.state, ["1", "2"])


def test_a_deep_configuration_has_a_call_stack_and_prints_short():
    last = steps_of(Imp2(machine("procedure f(n) { G = n; f(n + 1) }\nx = 7; f(1)", max_steps=3_000)))[-1]
    stack = [state for _, state, _ in last.after.stack()]
    assert stack[-2:] == [state(n=1, G=999), state(x=7, G=999)]
    assert len(last.after.command()) <= 201 and last.context()[0] == "…"
