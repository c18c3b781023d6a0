"""Running a unit, by the quickest way that gives the right result."""

from imp_lsp.analysis.program import Program, Unit
from imp_lsp.semantics import big_step
from imp_lsp.semantics.evaluator import Evaluator
from imp_lsp.semantics.machine import Machine, Options
from imp_lsp.semantics.outcome import Result

# Up to this limit the rules are quick enough, and they stop at the very step.
EXACT_STEPS = 100_000


def run(program: Program, unit: Unit, options: Options, evaluator: Evaluator | None = None) -> Result:
    if options.max_steps > EXACT_STEPS:
        from imp_lsp.semantics.fast import runner

        if result := runner.run(Machine(program, unit, options, evaluator)):
            return result
    return big_step.run(Machine(program, unit, options, evaluator))
