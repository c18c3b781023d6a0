"""The parts that a `{ P }` plays in a proof outline: precondition, postcondition and invariant."""

from collections.abc import Sequence
from dataclasses import replace

from imp_lsp.syntax import tree as t
from imp_lsp.syntax.terms import statements_of


def _asserted(statement: t.Stmt) -> t.Expr | None:
    return statement.formula if isinstance(statement, t.Assert) and statement.outline else None


def with_invariant_from_body(loop: t.While) -> t.While:
    if not loop.invariants:
        body = statements_of(loop.body)
        if formula := _asserted(body[-1]):
            return replace(loop, invariants=(formula,), origin=t.InvariantOrigin.END_OF_BODY)
        if formula := _asserted(body[0]):
            return replace(loop, invariants=(formula,), origin=t.InvariantOrigin.START_OF_BODY)
    return loop


def with_invariants_from_before(statements: Sequence[t.Stmt]) -> list[t.Stmt]:
    found = list(statements)
    for position, loop in enumerate(statements[1:], 1):
        if isinstance(loop, t.While) and not loop.invariants and (formula := _asserted(found[position - 1])):
            found[position] = replace(loop, invariants=(formula,), origin=t.InvariantOrigin.BEFORE_LOOP)
    return found


def take_postcondition(statements: list[t.Stmt]) -> tuple[t.Expr, ...]:
    """Remove a last `{ Q }` from `main`'s statements, and give it."""
    if statements and (formula := _asserted(statements[-1])):
        statements.pop()
        return (formula,)
    return ()


def take_precondition(statements: list[t.Stmt], written: Sequence[t.Stmt]) -> tuple[t.Expr, ...]:
    """Likewise a first `{ P }`. Only declarations that assign nothing may stand before it."""
    for position, (statement, source) in enumerate(zip(statements, written, strict=False)):
        if formula := _asserted(statement):
            del statements[position]
            return (formula,)
        if not (isinstance(source, t.Declare) and isinstance(statement, t.Skip)):
            break
    return ()
