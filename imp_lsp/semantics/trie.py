"""A map that is never changed: an update copies a few small nodes and shares the rest."""

from collections.abc import Hashable
from typing import Any

# A leaf is a dict. A branch is a list of tries, chosen by the next bits of the key's hash.
Trie = dict[Any, Any] | list[Any]

_BITS = 5
_WIDTH = 1 << _BITS
_MASK = _WIDTH - 1
_HASH_BITS = 64


def split(leaf: dict[Any, Any], shift: int = 0) -> Trie:
    """The same map with small leaves."""
    if len(leaf) <= _WIDTH or shift >= _HASH_BITS:
        return leaf
    groups: list[dict[Any, Any]] = [{} for _ in range(_WIDTH)]
    for key, value in leaf.items():
        groups[hash(key) >> shift & _MASK][key] = value
    return [split(group, shift + _BITS) for group in groups]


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
    return split(leaf, shift)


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
