"""The methods in turn, cheapest first, until the conditions of a group of units follow."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from imp_lsp.prover.deciding import Decider
from imp_lsp.prover.inference import bounds, equalities, generalizing, ranges, thinning, variants
from imp_lsp.prover.inference.bounds import Guess
from imp_lsp.prover.inference.clauses import Claim, Clauses, Loop
from imp_lsp.prover.inference.horn import horn_candidates
from imp_lsp.prover.inference.oracle import Conjunct, Invariants, Oracle
from imp_lsp.prover.inference.samples import Samples
from imp_lsp.prover.inference.shapes import has_range, is_linear, over_naturals
from imp_lsp.prover.inference.variants import Variant
from imp_lsp.prover.solver import Cancelled
from imp_lsp.syntax import tree as t
from imp_lsp.syntax.node import size

_MOST_LINEAR, _MOST_OTHERS = 400, 40  # new candidates for one loop, from one method
_FIRST_VARIANTS = 4
_HORN_SECONDS = 4.0
_LONGEST_CONJUNCT = 120
_SECOND_THOUGHTS, _ATOM = 3, 6  # tries at a shorter choice, where some conjuncts are larger than this


@dataclass
class Proposal:
    conjuncts: list[Conjunct]
    variants: dict[Loop, Variant] = field(default_factory=dict)


class Search:
    """Its methods raise `Cancelled` when the time is up."""

    def __init__(self, clauses: Clauses, decider: Decider, progress: Callable[[str], None]) -> None:
        self._clauses, self._progress = clauses, progress
        self._oracle = Oracle(clauses, decider)
        self.samples = Samples(clauses, decider)
        self._hints = {loop: generalizing.hints_for(loop, clauses) for loop in clauses.loops}
        self._costs: dict[Loop, dict[t.Expr, float]] = {loop: {} for loop in clauses.loops}
        self._established: Invariants = {loop: [] for loop in clauses.loops}
        self._methods: list[tuple[str, Callable[[Loop], Iterable[Guess]]]] = [
            ("bounds and forms of the postcondition", self._first_guesses),
            ("ranges of arrays", self._array_guesses),
            ("narrower quantifiers", self._deeper_guesses),
            ("case distinctions", self._case_guesses),
            ("sums of variables", lambda loop: bounds.wider_bounds(loop, self.samples.heads[loop])),
        ]
        # Polynomials slow the solver down, and are seldom the reason why a goal without any holds.
        is_polynomial = any(not is_linear(each) and not has_range(each) for _, each in clauses.goals)
        self._methods.insert(1 if is_polynomial else 5, ("polynomial equations", self._polynomial_guesses))
        self._has_tried_horn = False

    def proposal(self) -> Proposal | None:
        """Few conjuncts that prove every goal, if what is established so far does."""
        goals = self._clauses.goals
        if not thinning.all_hold(self._oracle, goals, self._established):
            return None
        chosen = thinning.needed(self._oracle, goals, self._offered())
        return None if chosen is None else Proposal(self._shortened(self._trimmed(goals, chosen)))

    def advance(self) -> bool:
        """Establish more, by the next method that can. False once none is left."""
        if self._establish_more():
            return True
        if self._has_tried_horn:
            return False
        self._has_tried_horn = True
        self._progress("asking the Horn-clause engine")
        found = horn_candidates(self._oracle, self._established, _HORN_SECONDS)
        return self._establish(lambda loop: [(each, 4) for each in found.get(loop, ())])

    def with_variants(self, proposal: Proposal) -> Proposal:
        """With as many as are found before the time is up."""
        claims = list(self._clauses.goals)
        with suppress(Cancelled):
            for loop in self._clauses.loops:
                if loop.statement.variant or loop.unit.insists is t.Correctness.PARTIAL:
                    continue
                self._progress("looking for a variant")
                for variant in self._proved_variants(loop, proposal):
                    duties = variants.duties(loop, variant)
                    chosen = thinning.needed(self._oracle, duties, self._offered(), proposal.conjuncts)
                    if chosen is not None:
                        claims += duties
                        if len(chosen) > len(proposal.conjuncts):
                            chosen = self._trimmed(claims, chosen)
                        proposal = Proposal(chosen, {**proposal.variants, loop: variant})
                        break
        return proposal

    def _proved_variants(self, loop: Loop, proposal: Proposal) -> Iterator[Variant]:
        options = []
        for variant in variants.plausible_variants(loop, *self.samples.rounds[loop]):
            parts = [part for each in variant if (part := self._as_read(each))]
            options += [tuple(parts)] if len(parts) == len(variant) else []
        # The shortest that asks nothing more of the invariant, else the most natural.
        shortest = sorted(options[:_FIRST_VARIANTS], key=lambda each: (len(each), sum(map(size, each))))
        for option in shortest:
            if thinning.all_hold(
                self._oracle, variants.duties(loop, option), thinning.by_loop(proposal.conjuncts)
            ):
                yield option
        while options:
            for option in options:
                if thinning.all_hold(self._oracle, variants.duties(loop, option), self._established):
                    yield option
            if not self._establish_more():
                return

    def _establish_more(self) -> bool:
        while self._methods:
            what, method = self._methods.pop(0)
            self._progress(f"trying {what}")
            if self._establish(method):
                return True
        return False

    def _establish(self, method: Callable[[Loop], Iterable[Guess]]) -> bool:
        """Candidates that failed before are tried again, since the new ones may be what they lacked."""
        if not sum([self._admit(loop, method(loop)) for loop in self._clauses.loops]):
            return False
        before = self._established
        candidates = {loop: list(costs) for loop, costs in self._costs.items()}
        self._established = thinning.inductive(self._oracle, candidates, before)
        return any(len(self._established[loop]) > len(before[loop]) for loop in before)

    def _admit(self, loop: Loop, guesses: Iterable[Guess]) -> int:
        costs, table = self._costs[loop], self.samples.heads[loop]
        spoiled = table.spoiled(loop.changing)
        new: dict[t.Expr, float] = {}
        for guess, penalty in guesses:
            self._oracle.decider.solver.stop_if_cancelled()
            formula = self._as_read(guess)
            if formula is None or not loop.is_about(formula) or size(formula) > _LONGEST_CONJUNCT:
                continue
            cost, known = size(formula) + penalty, costs if formula in costs else new
            if formula in known:
                known[formula] = min(cost, known[formula])
            elif (
                is_linear(formula)
                or not len(table)
                or not table.decides(formula)
                or not spoiled.allows(formula)
            ):
                new[formula] = cost
        ranked = sorted(new, key=new.__getitem__)
        linear, others = [[each for each in ranked if is_linear(each) is wanted] for wanted in (True, False)]
        costs.update({each: new[each] for each in (*linear[:_MOST_LINEAR], *others[:_MOST_OTHERS])})
        return len(new)

    def _as_read(self, term: t.Expr) -> t.Expr | None:
        return over_naturals(term) if self._clauses.program.parsed.notation.naturals else term

    def _offered(self) -> list[Conjunct]:
        found = [(loop, each) for loop, formulas in self._established.items() for each in formulas]
        return sorted(found, key=self._cost)

    def _cost(self, conjunct: Conjunct) -> float:
        return self._costs[conjunct[0]][conjunct[1]]

    def _trimmed(self, claims: list[Claim], chosen: list[Conjunct]) -> list[Conjunct]:
        self._progress("leaving out what the proof can do without")
        return thinning.without_spares(self._oracle, claims, sorted(chosen, key=self._cost))

    def _shortened(self, chosen: list[Conjunct]) -> list[Conjunct]:
        """Cheap conjuncts are chosen first, though one dearer one may do the work of several."""
        goals, offered = self._clauses.goals, self._offered()
        if not all(is_linear(formula) for _, formula in (*goals, *chosen)):
            return chosen
        for _ in range(_SECOND_THOUGHTS):
            if sum([size(formula) > _ATOM for _, formula in chosen]) < 2:
                break
            offered.remove(
                max([each for each in chosen if each in offered], key=self._cost, default=offered[-1])
            )
            if (other := thinning.needed(self._oracle, goals, offered)) is None:
                break
            chosen = min(chosen, self._trimmed(goals, other), key=lambda some: sum(map(self._cost, some)))
        return chosen

    def _first_guesses(self, loop: Loop) -> Iterator[Guess]:
        table, hints = self.samples.heads[loop], self._hints[loop]
        yield from generalizing.generalizations(loop, table, hints)
        yield from bounds.bounds(loop, table, hints)
        yield from [(each, -2) for each in equalities.linear_equations(loop, table)]
        yield from bounds.remainders(loop, table)

    def _array_guesses(self, loop: Loop) -> Iterable[Guess]:
        has_arrays = any(each.sort.is_array for each in (*loop.changing, *loop.fixed))
        return ranges.ranges(loop, self.samples.heads[loop], self._hints[loop]) if has_arrays else ()

    def _polynomial_guesses(self, loop: Loop) -> Iterable[Guess]:
        return [(each, 0) for each in equalities.polynomial_equations(loop, self.samples.heads[loop])]

    def _case_guesses(self, loop: Loop) -> Iterable[Guess]:
        return bounds.cases(loop, self.samples.heads[loop], self._hints[loop])

    def _deeper_guesses(self, loop: Loop) -> Iterable[Guess]:
        return generalizing.deeper_generalizations(loop, self.samples.heads[loop], self._hints[loop])
