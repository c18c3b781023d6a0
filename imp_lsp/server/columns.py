"""Columns as the client counts them: in the units of UTF-8, UTF-16 or UTF-32."""

from collections.abc import Sequence
from itertools import accumulate

# Python's codec and the bytes in a unit. UTF-32 needs none: its units are characters.
_UNITS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2)}


def units_before(line: str, encoding: str) -> Sequence[int]:
    """For each character of the line, and for its end."""
    if encoding not in _UNITS or line.isascii():
        return range(len(line) + 1)
    codec, size = _UNITS[encoding]
    widths = {each: len(each.encode(codec, "surrogatepass")) // size for each in set(line)}
    return list(accumulate(map(widths.__getitem__, line), initial=0))


def characters_in(line: str, units: int, encoding: str) -> int:
    """How many whole characters the line's first units hold."""
    if encoding not in _UNITS or line.isascii():
        return min(units, len(line))
    codec, size = _UNITS[encoding]
    before = line.encode(codec, "surrogatepass")[: units * size]
    while True:
        try:
            prefix = before.decode(codec, "surrogatepass")
        except UnicodeDecodeError:  # the last unit is inside a character
            before = before[:-size]
        else:
            return len(prefix) - (not line.startswith(prefix))  # or is half of a surrogate pair
