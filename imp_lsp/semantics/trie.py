"""A map that is never changed: an update copies a few small nodes and shares the rest."""

from collections.abc import Hashable, Iterable
from typing import Any

# A leaf is a dict. A branch is a list of tries, chosen by the next bits of the key's hash.
Trie = dict[Any, Any] | list[Any]

_BITS = 5
_WIDTH = 1 << _BITS
_MASK = _WIDTH - 1
_HASH_BITS = 64


def build(entries: Iterable[tuple[Hashable, Any]], shift: int = 0) -> Trie:
    leaf = dict(entries)
    if len(leaf) <= _WIDTH or shift >= _HASH_BITS:
        return leaf
    groups: list[list[tuple[Hashable, Any]]] = [[] for _ in range(_WIDTH)]
    for entry in leaf.items():
        groups[hash(entry[0]) >> shift & _MASK].append(entry)
    return [build(group, shift + _BITS) for group in groups]


def get(trie: Trie, key: Hashable, default: Any) -> Any:
    path = hash(key)
    while isinstance(trie, list):
        trie = trie[path & _MASK]
        path >>= _BITS
    return trie.get(key, default)


def put(trie: Trie, key: Hashable, value: Any, shift: int = 0) -> Trie:
    """`None` as the value removes the key."""
    if isinstance(trie, list):
        branch, slot = trie.copy(), hash(key) >> shift & _MASK
        branch[slot] = put(branch[slot], key, value, shift + _BITS)
        return branch
    leaf = trie.copy()
    if value is None:
        leaf.pop(key, None)
    else:
        leaf[key] = value
    return leaf if len(leaf) <= _WIDTH else build(leaf.items(), shift)


def entries(trie: Trie) -> dict[Any, Any]:
    found: dict[Any, Any] = {}
    pending = [trie]
    while pending:
        top = pending.pop()
        if isinstance(top, list):
            pending += top
        else:
            found.update(top)
    return found
