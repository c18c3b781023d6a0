"""Failures in plain words and in the user's own names."""

from collections.abc import Iterable, Mapping, Sequence

from imp_lsp.logic.conditions.model import Conditions, Goal, Step, version, way_to
from imp_lsp.logic.formulas import in_order
from imp_lsp.logic.substitution import substitute
from imp_lsp.prover.deciding import Decision, Reason
from imp_lsp.prover.runs import READ, FailingRun, simpler_values
from imp_lsp.prover.theory import Theory
from imp_lsp.prover.valuation import Valuation
from imp_lsp.prover.verdict import Failure, Status
from imp_lsp.semantics.explanations import measure_text
from imp_lsp.semantics.outcome import Kind
from imp_lsp.semantics.values import Array, Value, number_text, value_json, value_text, zero
from imp_lsp.syntax import tree as t
from imp_lsp.syntax.diagnostic import Label
from imp_lsp.syntax.node import descendants
from imp_lsp.syntax.printer import show
from imp_lsp.syntax.span import NO_SPAN
from imp_lsp.syntax.terms import free_variables

_FORMULA_CHARACTERS = 100
_MOST_VARIABLES = 10
_MOST_STEPS = 8
_TIDYING_TRIES = 200

_CLAIM = "the claim "
_ROLES = {
    Kind.POSTCONDITION: "the postcondition {}",
    Kind.ASSERTION: "the assertion {}",
    Kind.PRECONDITION: "the precondition {} of `{name}`",
    Kind.INVARIANT_ENTRY: "the invariant {} before the loop",
    Kind.INVARIANT_PRESERVED: "the invariant {} after an iteration",
}


class Explainer:
    def __init__(self, theory: Theory, conditions: Conditions) -> None:
        self._theory, self._conditions = theory, conditions
        self._program = theory.program

    def refuted(self, run: FailingRun, goal: Goal | None) -> Failure:
        """`goal` is the condition for the annotation that the run breaks, if that is one of this unit's."""
        violation = run.violation
        inputs = {
            each: value
            for each, value in run.start.items()
            if each is not READ and (each.name in self._conditions.inputs or value != zero(each.sort))
        }
        given = [_listed([(each.name, value) for each, value in inputs.items()])] if inputs else []
        given += [f"the input {', '.join([value_text(each) for each in run.read])}"] if run.read else []
        message = violation.message
        is_elsewhere = goal is None and violation.unit.key != self._conditions.unit.key
        if is_elsewhere and violation.kind is not Kind.POSTCONDITION:  # which names its unit already
            message = f"inside `{violation.unit.name}`, {message}"
        related = [Label(violation.span, "this is what the call needs")] if violation.site else []
        if goal:
            start = self._valuation({version(each, 0): value for each, value in run.start.items()})
            related += _labels([step for step in way_to(goal.trail, start.truth) if not step.summary_of])
        return Failure(
            Status.REFUTED,
            violation.kind,
            violation.site or violation.span,
            f"Fails {'for ' + ' and '.join(given) if given else 'when run'}: {message}.",
            tuple(related),
            {each.name: value_json(value) for each, value in inputs.items()},
            tuple([number_text(each) for each in run.read]),
        )

    def unproved(self, goal: Goal, decision: Decision) -> Failure:
        valuation = self._valuation(self._tidied(goal, decision))
        steps = way_to(goal.trail, valuation.truth)
        summaries = [step.summary_of for step in steps if step.summary_of]
        state = self._state(goal, valuation, summaries, decision.confirmed)
        if not summaries:
            start = f"{_sentence(self._subject(goal))} does not follow from what is known"
            message = f"{start}{f': it is false for {state}' if state else ''}. No failing run was found."
        else:
            cause, advice = self._cause(goal, summaries)
            message = (
                f"Cannot prove {self._subject(goal).removeprefix(_CLAIM)}. {cause} {state or 'a state'}, "
                f"{_consequence(goal, valuation)}. No failing run was found, so {advice}."
            )
        return Failure(Status.UNPROVED, goal.kind, goal.span, message, self._related(goal, steps))

    def unknown(self, goal: Goal, decision: Decision) -> Failure:
        message = f"{_sentence(decision.reason.value.format(self._subject(goal)))}. It may be true or false."
        status = Status.UNSUPPORTED if decision.reason is Reason.NO_MEANING else Status.UNKNOWN
        steps = way_to(goal.trail, lambda _: None)
        return Failure(status, goal.kind, goal.span, message, self._related(goal, steps))

    def gap(self, goal: Goal, decision: Decision) -> str:
        state = self._state(goal, self._valuation(self._tidied(goal, decision)), [], decision.confirmed)
        return (
            f"The outline has a gap: {self._code(goal.written)} is true here, but does not follow from "
            f"the assertion before it alone{f', which allows {state} here' if state else ''}."
        )

    def _subject(self, goal: Goal) -> str:
        code = self._code(goal.written)
        if goal.kind is not Kind.VARIANT:
            return _ROLES[goal.kind].format(code, name=goal.unit.name)
        if len(goal.measures) == 1:
            return f"{_CLAIM}that the variant {code} is 0 or more as the body starts"
        when = "in an iteration" if goal.span == goal.annotation else "in this call"
        return f"{_CLAIM}that the variant {code} gets smaller {when}"

    def _cause(self, goal: Goal, summaries: Sequence[t.Stmt]) -> tuple[str, str]:
        """Blame the last loop or call that changes a variable of the goal, else the last of all."""
        names = {variable.name.rpartition("@")[0] for variable in self._open_variables(goal)}
        changing = [s for s in summaries if any(v.name in names for v in self._program.assigned(s))]
        match (changing or summaries)[-1]:
            case t.While(condition, invariants=()):
                loop = f"The loop on {self._code((condition,))} has no invariant, so the proof must allow"
                return loop, "the loop probably just needs an `@invariant`"
            case t.While(condition):
                loop = f"The invariant of the loop on {self._code((condition,))} allows"
                return loop, "that invariant is probably too weak"
            case site:
                assert isinstance(site, t.Call | t.Inline)
                if self._program.units[site.callee].ensures:
                    return f"The contract of `{site.name}` allows", "that contract is probably too weak"
                return (
                    f"`{site.name}` has no `ensures`, so the proof must allow",
                    "it probably just needs one",
                )

    def _open_variables(self, goal: Goal) -> set[t.Var]:
        terms = [goal.formula, *self._conditions.definitions_for([goal.formula]).values()]
        found = {variable for term in terms for variable in free_variables(term)}
        return {
            each
            for each in found
            if each not in self._conditions.definitions and not each.name.endswith("@0")
        }

    def _state(self, goal: Goal, valuation: Valuation, summaries: Sequence[t.Stmt], is_whole: bool) -> str:
        """At the goal, or for one about an iteration, at the start of that.

        Unless it `is_whole`, we have only part of each array, and show the elements that the goal names.
        """
        step = _iteration(goal)
        loop = [summary for summary in summaries[-1:] if isinstance(summary, t.While)]
        loop = [step.summary_of] if step and isinstance(step.summary_of, t.While) else loop
        terms = [*goal.written, *[term for each in loop for term in (each.condition, *each.invariants)]]
        variables = {variable for term in terms for variable in free_variables(term)}
        if step and step.summary_of:
            variables |= self._program.assigned(step.summary_of)
        shown = []
        wanted: list[t.Expr] = [each for each in in_order(variables) if is_whole or not each.sort.is_array]
        if not is_whole:
            elements = [
                part for term in goal.written for part in descendants(term) if isinstance(part, t.Index)
            ]
            wanted += dict.fromkeys([each for each in elements if free_variables(each) <= variables])
        now = step.state if step and step.state else goal.state
        for term in wanted:
            versions = {each: (goal.old if each.old else now).get(each) for each in free_variables(term)}
            if (value := valuation.value(substitute(term, versions))) is not None:
                shown.append((show(term, self._program.parsed.notation), value))
        return _listed(shown)

    def _tidied(self, goal: Goal, decision: Decision) -> Mapping[t.Var, Value]:
        """Clear the elements of arrays that have no part in breaking the goal."""
        values, tries = dict(decision.values), _TIDYING_TRIES if decision.confirmed else 0
        problem = self._conditions.problem(goal)
        for variable in [each for each, value in values.items() if isinstance(value, Array)]:
            options = simpler_values(values[variable])
            while (tries := tries - 1) > 0 and (option := next(options, None)) is not None:
                if self._valuation({**values, variable: option}).breaks(problem):
                    values[variable], options = option, simpler_values(option)
        return values

    def _related(self, goal: Goal, steps: Sequence[Step]) -> tuple[Label, ...]:
        needed = (
            [Label(goal.annotation, "this is what the call needs")] if goal.span != goal.annotation else []
        )
        return (*needed, *_labels(steps))

    def _valuation(self, values: Mapping[t.Var, Value]) -> Valuation:
        return Valuation(self._theory.evaluator, values, self._conditions.definitions)

    def _code(self, terms: Sequence[t.Expr]) -> str:
        text = ", ".join(
            [show(term, self._program.parsed.notation, limit=_FORMULA_CHARACTERS) for term in terms]
        )
        return f"`{text}`" if len(terms) == 1 else f"`({text})`"


def _consequence(goal: Goal, valuation: Valuation) -> str:
    values = [[valuation.value(component) for component in measure] for measure in goal.measures]
    numbers = [tuple([each for each in measure if isinstance(each, int)]) for measure in values]
    if len(numbers) == 2 and all(None not in measure for measure in values):
        change = f"so that it goes from {measure_text(numbers[0])} to {measure_text(numbers[1])}"
        return change + (", and what falls must start at 0 or more" if numbers[1] < numbers[0] else "")
    return "from which an iteration breaks it" if _is_iterated(goal) else "where that is false"


def _is_iterated(goal: Goal) -> bool:
    is_variant = goal.kind is Kind.VARIANT and goal.span == goal.annotation and len(goal.measures) == 2
    return is_variant or goal.kind is Kind.INVARIANT_PRESERVED


def _iteration(goal: Goal) -> Step | None:
    """The start of the iteration that the goal is about. An inner loop that is over has no `state`."""
    step = goal.trail if _is_iterated(goal) else None
    while step and not step.state:
        step = step.earlier
    return step


def _labels(steps: Sequence[Step]) -> list[Label]:
    return [Label(step.span, step.message) for step in steps[-_MOST_STEPS:] if step.span != NO_SPAN]


def _listed(values: Iterable[tuple[str, Value]]) -> str:
    """Of many, those that are not 0 come first."""
    pairs = list(values)
    if len(pairs) > _MOST_VARIABLES:
        pairs.sort(key=lambda pair: pair[1] in (0, Array()))
    text = ", ".join([f"{name} = {value_text(value)}" for name, value in pairs[:_MOST_VARIABLES]])
    return text + (", …" if len(pairs) > _MOST_VARIABLES else "")


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:]
