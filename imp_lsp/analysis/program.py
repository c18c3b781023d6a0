"""The checked program: what every later room works on."""

from collections.abc import Mapping
from dataclasses import dataclass

from imp_lsp.syntax import tree as t
from imp_lsp.syntax.diagnostic import Diagnostic
from imp_lsp.syntax.parsed import ParsedFile
from imp_lsp.syntax.span import Span


@dataclass(frozen=True, eq=False)
class Unit:
    """`main`, a program, a procedure or a lemma, resolved."""

    key: str  # unique in the file: the name, unless another unit has that too
    name: str
    kind: t.UnitKind
    span: Span
    name_span: Span
    parameters: tuple[t.Var, ...]  # a program's only list its inputs
    results: tuple[t.Var, ...]
    assumes: tuple[t.Expr, ...]
    ensures: tuple[t.Expr, ...]
    variant: tuple[t.Expr, ...]
    body: t.Stmt
    insists: t.Correctness | None
    variables: Mapping[str, t.Var]  # all that it and the programs it inlines name, and its callees' globals
    logical: frozenset[str]  # those that only assertions name

    @property
    def has_contract(self) -> bool:
        return bool(self.assumes or self.ensures)

    @property
    def has_own_scope(self) -> bool:
        """Whether its locals, but for the parameters, start at 0."""
        return self.kind in (t.UnitKind.PROCEDURE, t.UnitKind.LEMMA)


@dataclass(frozen=True, eq=False)
class Definition:
    """A function or predicate, resolved. Its body names its parameters and no other variable."""

    name: str
    span: Span
    name_span: Span
    parameters: tuple[t.Var, ...]
    sort: t.Sort
    body: t.Expr
    variant: tuple[t.Expr, ...]


class Program:
    parsed: ParsedFile
    diagnostics: tuple[Diagnostic, ...]  # syntax and static, in the order of the file
    units: Mapping[str, Unit]  # by key, in the order of the file; each resolved when first asked for
    definitions: Mapping[str, Definition]

    def entry(self, name: str | None = None) -> Unit: ...  # the default unit for None; UserError if none
    def unit_at(self, offset: int) -> Unit | None: ...
    def assigned(self, statement: t.Stmt) -> frozenset[t.Var]: ...  # through calls, inlines and scopes
    def callees(self, unit: Unit) -> tuple[Unit, ...]: ...  # called or inlined directly
    def recursion(self, unit: Unit) -> frozenset[str]: ...  # keys of its cycle of calls; empty if none
    def definition_recursion(self, name: str) -> frozenset[str]: ...
    def errors(self, unit: Unit) -> tuple[Diagnostic, ...]: ...  # its own and those of all that it uses
    def is_unsupported(self, unit: Unit) -> bool: ...  # an annotation of its own has an Unreadable term
    def formula(self, text: str, unit: Unit) -> t.Expr: ...  # parse and resolve an assertion; UserError
    def term(self, text: str, unit: Unit) -> t.Expr: ...  # likewise, of any sort
