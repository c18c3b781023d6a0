import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from imp_lsp.analysis.program import prevents_running
from imp_lsp.semantics import big_step
from imp_lsp.semantics.l1 import L1
from imp_lsp.semantics.outcome import Halt, Outcome
from imp_lsp.semantics.small_step import Imp2
from imp_lsp.semantics.state import shown_variables, state_json
from imp_lsp.semantics.values import Array
from tests.semantics.helpers import RULES, RUNNERS, compiled, denoted, machine, state
from tests.support import programs
from tests.support.loading import load, load_any


def ending(result):
    final = state_json(result.state, shown_variables(result.unit))
    return result.outcome, result.unit.name, final, result.output, result.message, result.span


DOMAINS = {
    "integers": programs.EVERYTHING,
    "naturals": programs.NATURALS,
    "reals": programs.REALS,
    "mixed": programs.MIXED,
}


def generated_run(data, domain):
    """A function that gives a fresh machine for one generated program, start state and input."""
    text = data.draw(programs.programs(features=DOMAINS[domain]))
    program = load_any(text) if domain == "mixed" else load(text)
    assert not any(map(prevents_running, program.diagnostics)), text
    start, inputs = data.draw(programs.states(natural=domain == "naturals")), data.draw(programs.inputs())
    return lambda: machine(program, start=start, inputs=inputs)


@pytest.mark.parametrize("domain", DOMAINS)
@settings(max_examples=30)
@given(st.data())
def test_theorem_1_all_semantics_agree_on_the_final_state_and_on_being_stuck(domain, data):
    fresh = generated_run(data, domain)
    expected = big_step.run(fresh())
    for name, run in {**RUNNERS, "compiled": compiled}.items():
        result = run(fresh())
        if result is None:
            assert name == "fast" and domain != "integers"
        else:
            assert ending(result) == ending(expected), name
    try:
        final = denoted(fresh())
    except Halt as halt:
        assert (halt.outcome, halt.message) == (expected.outcome, expected.message)
    else:
        assert (Outcome.TERMINATED, final, final.printed()) == (
            expected.outcome,
            expected.state,
            expected.output,
        )


@pytest.mark.parametrize("domain", DOMAINS)
@settings(max_examples=5)
@given(st.data())
def test_theorem_1_execution_is_deterministic(domain, data):
    fresh = generated_run(data, domain)
    steps = []
    assert ending(Imp2(fresh()).run(steps.append)) == ending(Imp2(fresh()).run())
    other = Imp2(fresh())
    for step in reversed(steps):  # a step depends on its configuration, and on nothing that ran before
        again = other.step(step.before)
        assert (again.rule, again.after.focus, again.after.state) == (
            step.rule,
            step.after.focus,
            step.after.state,
        )


@pytest.mark.parametrize("domain", DOMAINS)
@settings(max_examples=15)
@given(st.data())
def test_theorem_7_a_well_typed_program_is_never_stuck_on_a_type(domain, data):
    run = generated_run(data, domain)()
    result = big_step.run(run)
    if not any(each.code == "type" for each in run.program.diagnostics):
        assert result.outcome is not Outcome.STUCK
    if domain == "naturals":
        for value in result.state.values().values():
            assert min(value.elements().values() if isinstance(value, Array) else [value]) >= 0


def test_an_ill_typed_program_is_stuck_in_every_semantics():
    program = load_any("real r; x = 1; r = r + x")
    for run in (*RULES.values(), compiled):
        assert (run(machine(program)).outcome, run(machine(program)).state) == (Outcome.STUCK, state(x=1))
    with pytest.raises(Halt, match="mix of an integer and a real"):
        denoted(machine(program))


@settings(max_examples=60)
@given(programs.programs(features=programs.PLAIN), programs.states())
def test_theorem_1_big_step_and_l1_agree_on_a_store_with_every_variable(text, start):
    program = load(text)
    rules = L1(machine(program, start=start), program.entry().variables)
    assert ending(rules.run()) == ending(big_step.run(machine(program, start=start))), text


@settings(max_examples=40)
@given(programs.programs(1), programs.states(), programs.inputs(), st.integers(0, 150))
def test_big_step_and_small_step_mean_the_same_by_a_step(text, start, inputs, most):
    program = load(text)
    options = {"start": start, "inputs": inputs, "max_steps": most}
    big, small = big_step.run(machine(program, **options)), Imp2(machine(program, **options)).run()
    assert (big.outcome, big.state, big.output) == (small.outcome, small.state, small.output), text
    if big.outcome in (Outcome.TERMINATED, Outcome.LIMIT):
        assert big.steps == small.steps, text


@settings(max_examples=40)
@given(programs.programs(1), programs.commands(), programs.states())
def test_theorem_7_adding_procedures_changes_no_run_that_ended(program, body, start):
    text = f"{program}; if (x > 0) {{ extra() }}"
    before = big_step.run(machine(load_any(text), start=start))
    after = big_step.run(machine(f"procedure extra() {{ {programs.PRELUDE}{body} }}\n{text}", start=start))
    if before.outcome is Outcome.STUCK:
        assert before.message == "`extra` is not defined here"
    else:
        assert ending(before)[:-1] == ending(after)[:-1]
