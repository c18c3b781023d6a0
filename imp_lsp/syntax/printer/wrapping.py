"""A long formula on several lines, broken at its loosest connectives."""

import textwrap
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

_STEP = 3
_NARROWEST = 30  # deeper parts are indented no further


class Break(NamedTuple):
    """The offset of a connective in the text, and how many others it stands under."""

    at: int
    depth: int


def wrapped(text: str, breaks: Sequence[Break], width: int) -> list[str]:
    """A line starts with its connective, and the parts of an operand are indented under it."""

    def lay_out(start: int, end: int, inside: Sequence[Break], first: int, later: int) -> list[str]:
        whole = text[start:end].strip()
        if first + len(whole) <= width or not inside:
            return textwrap.wrap(
                whole,
                width,
                initial_indent=" " * first,
                subsequent_indent=" " * (first + _STEP),
                break_long_words=False,
                break_on_hyphens=False,
            )
        least = min(each.depth for each in inside)
        lines: list[str] = []
        has_room = False
        for left, right in pairwise([start, *[each.at for each in inside if each.depth == least], end]):
            operand = text[left:right].strip()
            if has_room and len(lines[-1]) + 1 + len(operand) <= width:
                lines[-1] += f" {operand}"
            else:
                own = [each for each in inside if left < each.at < right]
                deeper = later + _STEP if width - later > _NARROWEST else later
                more = lay_out(left, right, own, later if lines else first, deeper)
                lines, has_room = lines + more, len(more) == 1
        return lines

    return lay_out(0, len(text), [each for each in breaks if each.at < len(text) - 1], 0, 0)
