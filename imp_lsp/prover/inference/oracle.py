"""Questions to the solver about many candidates at once. Its answers only guide the search."""

from collections.abc import Mapping, Sequence
from concurrent.futures import CancelledError, wait
from typing import Any

from imp_lsp.logic.budget import OverBudget
from imp_lsp.logic.conditions.model import Problem, formulas_of
from imp_lsp.logic.formulas import all_of, implies, in_order
from imp_lsp.prover import OVERRUN_SECONDS
from imp_lsp.prover.deciding import Decider
from imp_lsp.prover.encoding import NoMeaning
from imp_lsp.prover.inference.clauses import Claim, Clauses, Loop, Place, Visit
from imp_lsp.prover.inference.shapes import is_linear
from imp_lsp.prover.script import Script, Style
from imp_lsp.prover.solver import Cancelled
from imp_lsp.syntax import tree as t
from imp_lsp.syntax.terms import free_variables
from imp_lsp.workers.pool import DeadlinePassed, WorkerDied

_JOBS = "imp_lsp.prover.inference.jobs"
_QUESTION_SECONDS = 1.0  # a backstop, for where Z3 does not count its work
_POLL_SECONDS = 0.02

Invariants = Mapping[Loop, Sequence[t.Expr]]
Conjunct = tuple[Loop, t.Expr]


class Oracle:
    def __init__(self, clauses: Clauses, decider: Decider) -> None:
        self.clauses, self.decider = clauses, decider
        self._visits: dict[Place, list[Visit]] = {}

    def visits_before(self, place: Place) -> list[Visit]:
        """Those whose invariants are known at this place."""
        if place not in self._visits:
            named = {each for fact in formulas_of(place.facts) for each in free_variables(fact)}
            self._visits[place] = [
                self.clauses.holes[each] for each in in_order(named & self.clauses.holes.keys())
            ]
        return self._visits[place]

    def proves(self, place: Place, goals: Sequence[t.Expr], invariants: Invariants) -> list[bool]:
        known = self.known(place, invariants)
        proved: set[t.Expr] = set()
        if easy := [each for each in goals if is_linear(each)]:
            proved |= self._provable(place, easy, [each for each in known if is_linear(each)], True)
        rest = [each for each in goals if each not in proved]
        whole = [*known, *place.conditions.definitions_for([*rest, *known]).values()]
        if not all(is_linear(each) for each in whole):
            proved |= self._provable(place, rest, known, False)
        else:
            proved |= self._provable(place, [each for each in rest if not is_linear(each)], known, False)
        return [each in proved for each in goals]

    def holds(self, claim: Claim, invariants: Invariants) -> bool:
        return self.proves(claim.place, [claim.formula], invariants)[0]

    def support(self, claim: Claim, given: Invariants, offered: Sequence[Conjunct]) -> list[Conjunct] | None:
        """A few of the offered conjuncts that, with the given ones, prove the claim. Earlier ones are preferred."""
        visits = self.visits_before(claim.place)
        offered = [each for each in offered if any(visit.loop is each[0] for visit in visits)]
        known = self.known(claim.place, given)
        for is_easy in (True, False) if is_linear(claim.formula) else (False,):
            usable = [each for each in offered if not is_easy or is_linear(each[1])]
            switches = _switches(len(usable))
            hypotheses = [each for each in known if not is_easy or is_linear(each)]
            for switch, (loop, formula) in zip(switches, usable, strict=True):
                hypotheses += [
                    implies(all_of(switch, visit.hole), visit.head.value(formula))
                    for visit in visits
                    if visit.loop is loop
                ]
            script = self._script(claim.place, claim.formula, hypotheses, is_easy)
            if script and (found := self._ask("support", script, switches, is_easy)) is not None:
                return [usable[at] for at in found]
        return None

    def known(self, place: Place, invariants: Invariants) -> list[t.Expr]:
        return formulas_of(place.facts) + [
            implies(visit.hole, visit.head.value(each))
            for visit in self.visits_before(place)
            for each in invariants.get(visit.loop, ())
        ]

    def run(self, job: str, *arguments: object, seconds: float) -> Any:
        """`None` if the worker overran or died."""
        solver = self.decider.solver
        solver.stop_if_cancelled()
        future = solver.pool.submit(
            f"{_JOBS}:{job}", *arguments, seconds, deadline=2 * seconds + OVERRUN_SECONDS
        )
        try:
            while not wait([future], _POLL_SECONDS).done:
                solver.stop_if_cancelled()
            return future.result()
        except (DeadlinePassed, WorkerDied):
            return None
        except CancelledError:
            raise Cancelled from None
        finally:
            future.cancel()

    def _provable(self, place: Place, goals: list[t.Expr], known: list[t.Expr], is_easy: bool) -> set[t.Expr]:
        if not goals:
            return set()
        switches = _switches(len(goals))
        link = t.Op.IFF if is_easy else t.Op.IMPLIES  # with the first, one model refutes many goals
        failures = [t.Binary(link, switch, t.Not(goal)) for switch, goal in zip(switches, goals, strict=True)]
        script = self._script(place, t.FALSE, [*known, *failures], is_easy)
        answers = (script and self._ask("impossible", script, switches, is_easy)) or []
        return {goal for goal, answer in zip(goals, answers, strict=False) if answer}

    def _script(self, place: Place, goal: t.Expr, hypotheses: list[t.Expr], is_easy: bool) -> Script | None:
        definitions = place.conditions.definitions_for([goal, *hypotheses])
        if is_easy:
            definitions = {name: value for name, value in definitions.items() if is_linear(value)}
        try:
            return self.decider.theory.script(Problem(goal, hypotheses, definitions), Style(2))
        except (NoMeaning, OverBudget):
            return None

    def _ask(self, job: str, script: Script, switches: Sequence[t.Var], is_easy: bool) -> Any:
        if not all(each in script.variables for each in switches):
            return None
        names = [script.anonymous(script.variables[each].text) for each in switches]
        return self.run(job, script.text(), names, is_easy, seconds=_QUESTION_SECONDS)


def _switches(count: int) -> list[t.Var]:
    return [t.Var(f"switch {at}", t.Sort.BOOL) for at in range(count)]
