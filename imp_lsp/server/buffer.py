"""The text of a document as the editor has it."""

import re
from collections.abc import Sequence

from lsprotocol import types

from imp_lsp.records import entity
from imp_lsp.server.columns import characters_in, units_before

# Not `str.splitlines`, which also breaks at a form feed or U+2028 where editors do not.
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")


@entity
class Revision:
    number: int  # our own count: a client's versions may repeat
    version: int
    text: str


class Buffer:
    def __init__(self, version: int, text: str, encoding: str) -> None:
        self.version, self.encoding = version, encoding
        self.edits = 1  # the opening counts as one
        self._lines: list[str] = _LINE.findall(text)  # each with its line end
        self._latest = Revision(self.edits, version, text)

    @property
    def latest(self) -> Revision:
        if self._latest.number != self.edits:
            self._latest = Revision(self.edits, self.version, "".join(self._lines))
        return self._latest

    def edit(self, version: int, changes: Sequence[types.TextDocumentContentChangeEvent]) -> None:
        self.version = version
        self.edits += 1
        for change in changes:
            if isinstance(change, types.TextDocumentContentChangePartial):
                self._replace(change.range, change.text)
            else:
                self._lines = _LINE.findall(change.text)

    def position(self, line: int, column: int) -> types.Position:
        """Of a place in a command's JSON, where both count from 1."""
        return types.Position(line - 1, units_before(self._line(line - 1), self.encoding)[column - 1])

    def _line(self, number: int) -> str:
        return self._lines[number] if number < len(self._lines) else ""

    def _locate(self, position: types.Position) -> tuple[int, int]:
        """The line and the column in characters, from 0. Past an end counts as that end."""
        if position.line >= len(self._lines):
            last = self._lines[-1] if self._lines else "\n"
            return (len(self._lines), 0) if last[-1] in "\r\n" else (len(self._lines) - 1, len(last))
        text = self._lines[position.line].rstrip("\r\n")
        return position.line, characters_in(text, position.character, self.encoding)

    def _replace(self, where: types.Range, text: str) -> None:
        (first, start), (last, end) = sorted([self._locate(where.start), self._locate(where.end)])
        # The line before is split again too, since its CR may meet a new LF.
        before = max(first - 1, 0)
        head = "".join(self._lines[before:first]) + self._line(first)[:start]
        self._lines[before : last + 1] = _LINE.findall(head + text + self._line(last)[end:])
