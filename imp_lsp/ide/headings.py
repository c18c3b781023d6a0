"""A declaration's first line, with the place of each parameter in it."""

from collections.abc import Sequence
from typing import NamedTuple

from imp_lsp.syntax import tree as t


class Heading(NamedTuple):
    text: str
    parameters: list[tuple[int, int]]


def heading(declared: t.Procedure | t.Function) -> Heading:
    parameters = _written(declared.parameters)
    if isinstance(declared, t.Function):
        return call_form(
            f"{'predicate' if declared.is_predicate else 'function'} {declared.name}", parameters
        )
    start = f"{declared.insists.value + ' ' if declared.insists else ''}{declared.kind.value} {declared.name}"
    if declared.kind is t.UnitKind.PROGRAM and not parameters:
        return Heading(start, [])
    text, places = call_form(start, parameters)
    if results := ", ".join(_written(declared.results)):
        text += f" returns {results}" if len(declared.results) == 1 else f" returns ({results})"
    return Heading(text, places)


def call_form(start: str, parameters: Sequence[str]) -> Heading:
    places, at = [], len(start) + 1
    for parameter in parameters:
        places.append((at, at + len(parameter)))
        at += len(parameter) + 2
    return Heading(f"{start}({', '.join(parameters)})", places)


def _written(variables: tuple[t.Var, ...]) -> list[str]:
    return [each.name + "[]" * each.sort.is_array for each in variables]
