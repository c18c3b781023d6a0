"""All that the solver is told about the built-in functions. Each law is trusted, and tested on the evaluator.

A law is used where its triggers occur. With two triggers, it is used for each pair of occurrences.
"""

from functools import cache
from typing import NamedTuple

from imp_lsp.analysis.analyze import analyze
from imp_lsp.analysis.program import Program
from imp_lsp.syntax import tree as t
from imp_lsp.syntax.node import Node, map_children
from imp_lsp.syntax.parser import parse


class Law(NamedTuple):
    name: str
    triggers: tuple[str, ...]
    statement: str
    depth: int = 1  # it waits for an attempt that unfolds at least this deep


class Rule(NamedTuple):
    """A law, or a user's recursive definition, as resolved trees."""

    triggers: tuple[t.Expr, ...]
    formula: t.Expr
    depth: int = 1


# The solver knows no more of this function than the laws below say.
OCCURRENCES = "occurrences"
_PRELUDE = f"function {OCCURRENCES}(a, l, h, v) = sum k in l..<h. if a[k] == v then 1 else 0\n"
_VARIABLES = "a[], b[], c[], d[], l, h, m, n, i, x, y, u, v"

_POWER, _POWERS = ("x ^ n",), ("x ^ n", "y ^ m")
_GCD, _GCDS = ("gcd(x, y)",), ("gcd(x, y)", "gcd(u, v)")
_A, _B = "(sum k in l..<h. a[k])", "(sum k in m..<n. b[k])"
_SORTED, _PERMUTATION = "sorted(a, l, h)", "permutation(a, b, l, h)"
_COUNT = "occurrences(a, l, h, v)"

LAWS: dict[str, tuple[Law, ...]] = {
    "power": (
        Law("power_zero", _POWER, "n <= 0 ==> x ^ n == 1"),
        Law("power_step", _POWER, "n > 0 ==> x ^ n == x * x ^ (n - 1)"),
        Law("power_sign", _POWER, "(x > 0 ==> x ^ n > 0) && (x >= 0 ==> x ^ n >= 0)"),
        Law("power_of_one", _POWER, "x == 1 ==> x ^ n == 1"),
        Law("power_even", _POWERS, "y == x * x && n == 2 * m ==> x ^ n == y ^ m"),
        Law("power_odd", _POWERS, "y == x * x && n == 2 * m + 1 && m >= 0 ==> x ^ n == x * y ^ m"),
        Law("power_grows", _POWERS, "x == y && x >= 1 && n <= m ==> x ^ n <= y ^ m", 2),
    ),
    "gcd": (
        Law("gcd_sign", _GCD, "gcd(x, y) >= 0 && (gcd(x, y) == 0 <==> x == 0 && y == 0)"),
        Law("gcd_base", _GCD, "y == 0 || y == x ==> gcd(x, y) == abs(x)"),
        Law("gcd_commutes", _GCD, "gcd(x, y) == gcd(y, x)"),
        Law(
            "gcd_subtracts", _GCDS, "u == x - y && v == y || u == x && v == y - x ==> gcd(x, y) == gcd(u, v)"
        ),
        Law("gcd_euclid", _GCDS, "u == y && v == x mod y ==> gcd(x, y) == gcd(u, v)"),
        Law(
            "gcd_reduces",
            _GCDS,
            "u == x mod y && v == y || u == x && v == y mod x ==> gcd(x, y) == gcd(u, v)",
            2,
        ),
        Law("gcd_divides", _GCD, "x mod gcd(x, y) == 0 && y mod gcd(x, y) == 0", 2),
    ),
    "sum": (
        Law("sum_empty", (_A,), f"h <= l ==> {_A} == 0"),
        Law("sum_last", (_A,), f"l < h ==> {_A} == (sum k in l..<h - 1. a[k]) + a[h - 1]"),
        Law("sum_first", (_A,), f"l < h ==> {_A} == a[l] + (sum k in l + 1..<h. a[k])", 2),
        Law("sum_sign", (_A,), f"(forall k in l..<h. a[k] >= 0) ==> {_A} >= 0", 2),
        Law(
            "sum_same", (_A, _B), f"l == m && h == n && (forall k in l..<h. a[k] == b[k]) ==> {_A} == {_B}", 2
        ),
        Law(
            "sum_splits",
            (_A, _B),
            f"l == m && l <= h && h <= n ==> {_B} == (sum k in l..<h. b[k]) + (sum k in h..<n. b[k])",
            3,
        ),
        Law(
            "sum_update",
            ("(sum k in l..<h. a[i := x][k])",),
            f"(sum k in l..<h. a[i := x][k]) == {_A} + (if l <= i && i < h then x - a[i] else 0)",
            3,
        ),
    ),
    "sorted": (
        Law("sorted_pairs", (_SORTED,), f"{_SORTED} ==> forall j in l..<h. forall k in j..<h. a[j] <= a[k]"),
        Law("sorted_neighbours", (_SORTED,), f"(forall k in l..<h - 1. a[k] <= a[k + 1]) ==> {_SORTED}"),
    ),
    "permutation": (
        Law(
            "permutation_counts",
            (_PERMUTATION,),
            f"{_PERMUTATION} <==> forall v. {_COUNT} == occurrences(b, l, h, v)",
        ),
        Law("permutation_same", (_PERMUTATION,), f"(forall k in l..<h. a[k] == b[k]) ==> {_PERMUTATION}"),
        Law(
            "permutation_widens",
            (_PERMUTATION, "permutation(c, d, m, n)"),
            f"{_PERMUTATION} && m <= l && h <= n && (forall k in m..<n. l <= k && k < h || a[k] == b[k])"
            " ==> permutation(a, b, m, n)",
            2,
        ),
        Law(
            "permutation_members",
            (_PERMUTATION,),
            f"{_PERMUTATION} ==> forall j in l..<h. exists k in l..<h. a[j] == b[k]",
            3,
        ),
    ),
    OCCURRENCES: (
        Law(
            "occurrences_update",
            ("occurrences(a[i := x], l, h, v)",),
            f"occurrences(a[i := x], l, h, v) == {_COUNT} + (if l <= i && i < h"
            " then (if x == v then 1 else 0) - (if a[i] == v then 1 else 0) else 0)",
        ),
    ),
    # These three serve only the attempt that hides nonlinear arithmetic from the solver.
    "times": (Law("times_commutes", ("x * y",), "x * y == y * x"),),
    "quotient": (Law("quotient_remainder", ("x / y",), "x == y * (x / y) + x mod y"),),
    "remainder": (
        Law("remainder_range", ("x mod y",), "y > 0 ==> 0 <= x mod y && x mod y < y"),
        Law("remainder_small", ("x mod y",), "0 <= x && x < y || y == 0 ==> x mod y == x"),
        Law("remainder_none", ("x mod y",), "y == 1 || y == x ==> x mod y == 0"),
    ),
}


def law_program(function: str) -> Program:
    """A lemma for each law: its first `ensures` is the law, and the others hold a trigger each."""
    lemmas = [
        f"lemma {law.name}({_VARIABLES}) ensures {law.statement}\n"
        + "".join([f"  ensures ({trigger}) == ({trigger})\n" for trigger in law.triggers])
        + "{ skip }\n"
        for law in LAWS[function]
    ]
    return analyze(parse(_PRELUDE + "".join(lemmas)))


@cache
def rules_for(function: str) -> list[Rule]:
    units = law_program(function).units
    rules = []
    for law in LAWS[function]:
        formula, *carriers = [_with_builtins(each) for each in units[law.name].ensures]
        triggers = tuple([each.left for each in carriers if isinstance(each, t.Binary)])
        assert isinstance(formula, t.Expr)
        rules.append(Rule(triggers, formula, law.depth))
    return rules


def _with_builtins(term: Node) -> Node:
    """So that a function of the user's with the same name is another function."""
    term = map_children(term, _with_builtins)
    return t.Builtin(term.name, term.arguments) if isinstance(term, t.Apply) else term
