import sys
from contextlib import contextmanager

from imp_lsp.semantics import big_step
from imp_lsp.semantics.denotation import Denotation
from imp_lsp.semantics.fast import runner
from imp_lsp.semantics.machine import Machine, Options
from imp_lsp.semantics.small_step import Imp2, Winskel
from imp_lsp.semantics.stack import processor
from imp_lsp.semantics.stack.compiler import compile_unit
from imp_lsp.semantics.state import State
from imp_lsp.semantics.values import Array
from tests.support.loading import load

RULES = {
    "big": big_step.run,
    "imp2": lambda machine: Imp2(machine).run(),
    "winskel": lambda machine: Winskel(machine).run(),
}
RUNNERS = {**RULES, "fast": runner.run}


def compiled(machine):
    return processor.run(machine, compile_unit(machine.program, machine.unit, machine.options.check))


def denoted(machine):
    denotation, start = Denotation(machine), machine.options.start
    return denotation.meaning(machine.unit.body)(start, denotation.context(start))


def state(**values):
    """A list is an array from index 0."""
    return State.of(
        {name: Array(dict(enumerate(v))) if isinstance(v, list) else v for name, v in values.items()}
    )


def machine(source, entry=None, **options):
    program = load(source) if isinstance(source, str) else source
    return Machine(program, program.entry(entry), Options(**options))


@contextmanager
def default_recursion_limit():
    lifted = sys.getrecursionlimit()
    sys.setrecursionlimit(1_000)
    try:
        yield
    finally:
        sys.setrecursionlimit(lifted)
