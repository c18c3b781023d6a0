"""Making formulas shorter while they keep their value and, as far as can be, their author's shape."""

from imp_lsp.logic.budget import Budget
from imp_lsp.logic.simplify.facts import Facts
from imp_lsp.logic.simplify.rules import Simplifier
from imp_lsp.syntax.node import size
from imp_lsp.syntax.tree import Expr

# Simplifying writes shared parts out, and nobody reads a formula this large anyway.
_MOST_NODES = 50_000


def simplify(term: Expr, budget: Budget | None = None) -> Expr:
    """A term of any sort with the same value in every state. A huge one is left as it is."""
    budget = budget or Budget()
    if size(term) > min(_MOST_NODES, budget.left // 4):
        return term
    return Simplifier(budget).simplify(term, Facts())


def shorten(term: Expr, budget: Budget | None = None) -> Expr:
    """The simplified term, unless it is larger."""
    simpler = simplify(term, budget)
    return simpler if size(simpler) <= size(term) else term
