"""Cycles and reachability, for the call graph and for sorts."""

from collections.abc import Hashable, Iterable, Mapping
from typing import TypeVar

V = TypeVar("V", bound=Hashable)


def reachable(starts: Iterable[V], edges: Mapping[V, Iterable[V]]) -> set[V]:
    found = set(starts)
    pending = list(found)
    while pending:
        for successor in edges.get(pending.pop(), ()):
            if successor not in found:
                found.add(successor)
                pending.append(successor)
    return found


def components(edges: Mapping[V, Iterable[V]]) -> list[frozenset[V]]:
    """The strongly connected components, each after all that it reaches (Tarjan)."""
    found: list[frozenset[V]] = []
    stack: list[V] = []
    lowest: dict[V, int] = {}
    finished = len(edges)

    def visit(vertex: V) -> None:
        place = lowest[vertex] = len(stack)
        stack.append(vertex)
        for successor in edges[vertex]:
            if successor not in lowest:
                visit(successor)
            lowest[vertex] = min(lowest[vertex], lowest[successor])
        if lowest[vertex] == place:
            found.append(frozenset(stack[place:]))
            del stack[place:]
            lowest.update(dict.fromkeys(found[-1], finished))

    for vertex in edges:
        if vertex not in lowest:
            visit(vertex)
    return found


def cycles(groups: Iterable[frozenset[V]], edges: Mapping[V, Iterable[V]]) -> dict[V, frozenset[V]]:
    """For each vertex that reaches itself, its component."""
    return {
        vertex: group for group in groups for vertex in group if len(group) > 1 or vertex in edges[vertex]
    }
