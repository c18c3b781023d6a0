"""What a run of each unit would want."""

from collections import Counter

from imp_lsp.analysis.graph import reachable
from imp_lsp.analysis.program import Program, Unit
from imp_lsp.errors import UserError
from imp_lsp.syntax import tree as t
from imp_lsp.syntax.node import children
from imp_lsp.syntax.terms import free_variables, substatements, target_variable


def default_unit(program: Program) -> Unit | None:
    try:
        return program.entry()
    except UserError:
        return None


def is_entry(program: Program, unit: Unit) -> bool:
    """Whether its name leads to it, and not to another unit of that name."""
    counts = program.kept(is_entry, lambda: Counter(each.name for each in program.units.values()))
    return bool(unit.name) and (counts[unit.name] == 1 or program.entry(unit.name) is unit)


def loops_in(unit: Unit) -> list[t.While]:
    return [each for each in substatements(unit.body) if isinstance(each, t.While)]


def reads_input(program: Program, unit: Unit) -> bool:
    def readers() -> set[str]:
        callers: dict[str, list[str]] = {}
        for key, callees in program.checked.graph.calls.items():
            for callee in callees:
                callers.setdefault(callee, []).append(key)
        units = program.units.items()
        direct = [key for key, each in units if any(isinstance(s, t.Read) for s in substatements(each.body))]
        return reachable(direct, callers)

    return unit.key in program.kept(reads_input, readers)


def inputs_of(program: Program, unit: Unit) -> list[t.Var]:
    """Its parameters, and the variables whose first value it or its precondition may use."""
    search = _FirstValues(program)
    for formula in unit.assumes:
        search.use(formula, set())
    search.statement(unit.body, set())
    used = sorted(name for name in search.used if t.is_global(name) or not unit.has_own_scope)
    names = dict.fromkeys([*(each.name for each in unit.parameters), *used])
    return [unit.variables[name] for name in names if name in unit.variables]


class _FirstValues:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._inlined: set[str] = set()
        self.used: set[str] = set()

    def use(self, term: t.Expr, assigned: set[str]) -> None:
        self.used.update(each.name for each in free_variables(term) if each.name not in assigned)

    def statement(self, statement: t.Stmt, assigned: set[str]) -> None:
        """Adds to `assigned` what the statement is sure to assign."""
        match statement:
            case t.Assign(targets, values) | t.Call(targets, arguments=values):
                for value in values:
                    self.use(value, assigned)
                if isinstance(statement, t.Call) and statement.callee:
                    shared = self._program.checked.graph.named_globals[statement.callee]
                    self.used.update(shared - assigned)
                self._assign(targets, assigned)
            case t.Read(targets):
                self._assign(targets, assigned)
            case t.Clear(array):
                assigned.add(array.name)
            case t.If(condition, then, otherwise):
                self.use(condition, assigned)
                first, second = set(assigned), set(assigned)
                self.statement(then, first)
                self.statement(otherwise, second)
                assigned |= first & second
            case t.While(condition, body):
                self.use(condition, assigned)
                self.statement(body, set(assigned))
            case t.Scope(body):
                outer = self.used.copy()
                self.statement(body, set(assigned))
                self.used = outer | set(filter(t.is_global, self.used))
            case t.Inline(callee=key) if key and key not in self._inlined:
                self._inlined.add(key)
                self.statement(self._program.units[key].body, assigned)
            case _:
                for child in children(statement):
                    if isinstance(child, t.Stmt):
                        self.statement(child, assigned)
                    elif isinstance(child, t.Expr):
                        self.use(child, assigned)

    def _assign(self, targets: tuple[t.Expr, ...], assigned: set[str]) -> None:
        for target in targets:
            if isinstance(target, t.Index):
                self.use(target.index, assigned)
            else:
                assigned.add(target_variable(target).name)
