from hypothesis import given, settings
from hypothesis import strategies as st

from imp_lsp.semantics import big_step
from imp_lsp.semantics.l1 import L1
from imp_lsp.semantics.outcome import Outcome
from imp_lsp.semantics.small_step import Imp2
from imp_lsp.semantics.state import shown_variables, state_json
from tests.semantics.helpers import RUNNERS, machine
from tests.support import programs
from tests.support.loading import load, load_any


def ending(result):
    final = state_json(result.state, shown_variables(result.unit))
    return result.outcome, result.unit.name, final, result.output, result.message, result.span


@settings(max_examples=80)
@given(programs.programs(), programs.states(), programs.inputs())
def test_big_step_small_steps_and_the_fast_runner_agree(text, start, inputs):
    program = load(text)
    endings = {
        name: ending(run(machine(program, start=start, inputs=inputs))) for name, run in RUNNERS.items()
    }
    assert endings == dict.fromkeys(RUNNERS, endings["big"]), text


@settings(max_examples=60)
@given(programs.programs(features=programs.PLAIN), programs.states())
def test_big_step_and_l1_agree_on_a_store_with_every_variable(text, start):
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
@given(programs.commands(), programs.commands(), programs.states())
def test_adding_procedures_changes_no_run_that_ended(command, body, start):
    text = f"{programs.PRELUDE}{command}; if (x > 0) {{ extra() }}"
    before = big_step.run(machine(load_any(text), start=start))
    after = big_step.run(machine(f"procedure extra() {{ {programs.PRELUDE}{body} }}\n{text}", start=start))
    if before.outcome is Outcome.STUCK:
        assert before.message == "`extra` is not defined here"
    else:
        assert ending(before)[:-1] == ending(after)[:-1]
