"""What big steps and small steps share: a run's options, and what single statements do to a state."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from imp_lsp import limits
from imp_lsp.analysis.program import Program, Unit
from imp_lsp.semantics import memory
from imp_lsp.semantics.checks import Checks
from imp_lsp.semantics.evaluator import Evaluator
from imp_lsp.semantics.frames import Frame
from imp_lsp.semantics.operations import integer, mixed_types
from imp_lsp.semantics.outcome import Halt, Outcome, Result, array_too_large, no_input, too_deep
from imp_lsp.semantics.state import ZERO, Output, State
from imp_lsp.semantics.values import Array, Value, value_text, zero
from imp_lsp.syntax import tree as t
from imp_lsp.syntax.span import NO_SPAN, Span
from imp_lsp.syntax.terms import target_variable


@dataclass(frozen=True)
class Options:
    start: State = ZERO
    inputs: Sequence[int | Fraction] = ()
    max_steps: int = limits.STEPS
    check: bool = False


def check_output(output: Output) -> None:
    if output.lines > memory.OUTPUT_LINES:
        raise Halt(Outcome.LIMIT, f"the output would pass the limit of {memory.OUTPUT_LINES:,} lines")
    if output.characters > memory.OUTPUT_CHARACTERS:
        raise Halt(
            Outcome.LIMIT, f"the output would pass the limit of {memory.OUTPUT_CHARACTERS:,} characters"
        )


class Machine:
    """One run of `unit`. Runs of one program may share an evaluator, and so its remembered values."""

    def __init__(
        self, program: Program, unit: Unit, options: Options, evaluator: Evaluator | None = None
    ) -> None:
        self.program = program
        self.unit = unit
        self.options = options
        self.evaluator = evaluator or Evaluator(program.definitions)
        self.checks = Checks(program, self.evaluator, options.check)

    def value(self, term: t.Expr, state: State, frame: Frame) -> Value:
        value = self.evaluator.value(term, state, frame.old)
        if value is None:
            raise Halt(Outcome.STUCK, "a run cannot work out the value of this", term.span)
        return value

    def perform(self, statement: t.Stmt, state: State, frame: Frame) -> tuple[str, State]:
        """The rule for a statement that takes one step to `skip`, and the state after it."""
        match statement:
            case t.Assign(targets, values):
                indices = [self._index(target, state, frame) for target in targets]
                results = [self.value(value, state, frame) for value in values]
                for target, index, result in zip(targets, indices, results, strict=True):
                    state = _store(state, target_variable(target), index, result)
                if isinstance(results[0], Array):
                    return "ArrayCpy", state
                return "Assign" if indices[0] is None else "AssignIdx", state
            case t.Clear(array):
                return "ArrayClear", state.set(array, zero(array.sort))
            case t.Assert(formula):
                self.checks.on_assert(formula, state, frame)
                return "Assert", state
            case t.Assume(formula):
                self.checks.on_assume(formula, state, frame)
                return "Assume", state
            case t.Read(targets):
                for target in targets:
                    state = self._read(target, state, frame)
                return "Read", state
            case t.Print(items):
                return "Print", self._print(items, state, frame)
            case t.Call():
                if self.options.check and self.checks.can_compute(statement.arguments, state, frame):
                    self.enter(statement, state, frame)  # only to test its precondition
                return "Lemma", state
        raise Halt(Outcome.STUCK, "no rule applies to this statement")

    def calls_lemma(self, call: t.Call) -> bool:
        return bool(call.callee) and self.program.units[call.callee].kind is t.UnitKind.LEMMA

    def enter(self, site: t.Call | t.Inline, state: State, caller: Frame) -> Frame:
        """The callee's frame, whose `old` is the state that its body starts in."""
        if not site.callee:
            raise Halt(Outcome.STUCK, f"`{site.name}` is not defined here")
        if caller.depth >= limits.CALL_DEPTH:
            raise too_deep()
        callee, inner = self.program.units[site.callee], state
        if isinstance(site, t.Call):
            if len(site.arguments) != len(callee.parameters) or len(site.targets) not in (
                0,
                len(callee.results),
            ):
                raise Halt(
                    Outcome.STUCK, f"this call does not fit the parameters and results of `{site.name}`"
                )
            inner = state.with_locals_of(ZERO)
            for parameter, argument in zip(callee.parameters, site.arguments, strict=True):
                inner = _store(inner, parameter, None, self.value(argument, state, caller))
        frame = Frame(callee, inner, caller, site, state, caller.depth + 1)
        self.checks.on_call(frame)
        return frame

    def leave(self, frame: Frame, state: State) -> State:
        """The caller's state, from the one at the end of the callee's body."""
        self.checks.on_end(state, frame)
        if not isinstance(frame.site, t.Call) or frame.caller_state is None:
            return state
        outer = state.with_locals_of(frame.caller_state)
        for target, result in zip(frame.site.targets, frame.unit.results, strict=False):
            outer = _store(
                outer, target_variable(target), self._index(target, outer, frame), state.get(result)
            )
        return outer

    def result(self, state: State, frame: Frame, steps: int | None, halt: Halt | None, at: Span) -> Result:
        """`at` is the statement that was next, if the run halted."""
        span = halt.span or at if halt else None
        return Result(
            halt.outcome if halt else Outcome.TERMINATED,
            state,
            frame.owner.unit,
            steps,
            halt.message if halt else "",
            None if span == NO_SPAN else span,
            halt.violation if halt else None,
            tuple(self.checks.unchecked),
            self.checks.assumptions_hold,
        )

    def _index(self, target: t.Expr, state: State, frame: Frame) -> int | None:
        return integer(self.value(target.index, state, frame)) if isinstance(target, t.Index) else None

    def _read(self, target: t.Expr, state: State, frame: Frame) -> State:
        if state.inputs_read >= len(self.options.inputs):
            raise no_input()
        variable, value = target_variable(target), self.options.inputs[state.inputs_read]
        if variable.sort.is_natural and value < 0:
            raise Halt(Outcome.BLOCKED, f"the input {value_text(value)} is not a natural number")
        value = Fraction(value) if variable.sort is t.Sort.REAL else value
        return _store(state, variable, self._index(target, state, frame), value).with_io(
            state.inputs_read + 1, state.output
        )

    def _print(self, items: Sequence[t.Expr | t.Text], state: State, frame: Frame) -> State:
        line = " ".join(
            [
                each.value if isinstance(each, t.Text) else value_text(self.value(each, state, frame), True)
                for each in items
            ]
        )
        output = Output.after(state.output, line)
        check_output(output)
        return state.with_io(state.inputs_read, output)


def _store(state: State, variable: t.Var, index: int | None, value: Value) -> State:
    """`x` means `x[0]`, wherever an array meets a number."""
    if variable.sort.is_array and index is None and isinstance(value, Array):
        return state.set(variable, value)
    if isinstance(value, Array):
        value = value.get(0)
    if isinstance(value, Fraction) != (variable.sort is t.Sort.REAL):
        raise mixed_types()
    if variable.sort.is_array:
        array = state.get(variable)
        assert isinstance(array, Array)
        value = array.set(index or 0, integer(value))
        if value.cells > memory.ARRAY_CELLS:
            raise array_too_large(variable.name)
    return state.set(variable, value)
