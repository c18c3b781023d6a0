"""An open buffer: its text, its checked program, and positions as the client counts them."""

import re
from collections.abc import Iterable, Sequence

from lsprotocol import types
from pygls.uris import to_fs_path

from imp_lsp.analysis.program import Program
from imp_lsp.commands.loading import program_from
from imp_lsp.ide.live.ledger import Ledger
from imp_lsp.syntax.diagnostic import Diagnostic, Edit
from imp_lsp.syntax.source import Position
from imp_lsp.syntax.span import Span

# Not `str.splitlines`, which also breaks at a form feed or U+2028 where editors do not.
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
# Python's codec and the bytes in a unit. UTF-32 needs none: its units are characters.
_UNITS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2)}


class Document:
    def __init__(self, uri: str, version: int, text: str, encoding: str) -> None:
        self.uri = uri  # as the client wrote it
        self.path = (uri.startswith("file:") and to_fs_path(uri)) or uri
        self.version = version
        # By producer, and all for the present text: an edit empties it.
        self.diagnostics: dict[str, Sequence[Diagnostic]] = {}
        self.wants_verdicts = False  # whether the present text is to be verified
        self._verdicts: Ledger | None = None
        self._units = _UNITS.get(encoding)
        self._lines: list[str] = _LINE.findall(text)  # each with its line end
        self._text: str | None = text
        self._program: Program | None = None

    @property
    def text(self) -> str:
        if self._text is None:
            self._text = "".join(self._lines)
        return self._text

    @property
    def program(self) -> Program:
        """The program of the present text. It is built when first asked for, on the last one."""
        program, text = self._program, self.text
        if program is None or program.parsed.source.text != text:
            self._program = None  # should this fail, the next try starts afresh
            program = program_from(self.path, text, program)
        self._program = program
        return program

    @property
    def verdicts(self) -> Ledger:
        """Those that are known for the present text."""
        if self._verdicts is None or self._verdicts.program is not self.program:
            self._verdicts = Ledger(self.program, self._verdicts)
        return self._verdicts

    def forget_program(self) -> None:
        """For when a file that it imports has changed."""
        self._program = None
        self.diagnostics.clear()

    def forget_verdicts(self) -> None:
        self._verdicts = None

    def edit(self, version: int, changes: Sequence[types.TextDocumentContentChangeEvent]) -> None:
        self.version, self._text, self.wants_verdicts = version, None, False
        self.diagnostics.clear()
        for change in changes:
            if isinstance(change, types.TextDocumentContentChangePartial):
                self._replace(change.range, change.text)
            else:
                self._lines = _LINE.findall(change.text)

    def offset(self, position: types.Position) -> int:
        line, column = self._locate(position)
        return self.program.parsed.source.offset(Position(line + 1, column + 1))

    def position(self, offset: int) -> types.Position:
        line, column = self.program.parsed.source.position(offset)
        text = self._line(line - 1)
        if self._units is None or text.isascii():
            return types.Position(line - 1, column - 1)
        codec, size = self._units
        return types.Position(line - 1, len(text[: column - 1].encode(codec, "surrogatepass")) // size)

    def range(self, span: Span) -> types.Range:
        start, end = self.program.parsed.offsets(span)
        return types.Range(self.position(start), self.position(end))

    def text_edits(self, edits: Iterable[Edit]) -> list[types.TextEdit]:
        return [types.TextEdit(self.range(edit.span), edit.text) for edit in edits]

    def location(self, span: Span) -> types.Location:
        return types.Location(self.uri, self.range(span))

    def _line(self, number: int) -> str:
        return self._lines[number] if number < len(self._lines) else ""

    def _locate(self, position: types.Position) -> tuple[int, int]:
        """The line and the column in characters, from 0. Past an end counts as that end."""
        if position.line >= len(self._lines):
            last = self._lines[-1] if self._lines else "\n"
            return (len(self._lines), 0) if last[-1] in "\r\n" else (len(self._lines) - 1, len(last))
        text = self._lines[position.line].rstrip("\r\n")
        if self._units is None or text.isascii():
            return position.line, min(position.character, len(text))
        codec, size = self._units
        before = text.encode(codec, "surrogatepass")[: position.character * size]
        while True:
            try:
                return position.line, len(_whole_characters(before.decode(codec, "surrogatepass"), text))
            except UnicodeDecodeError:  # the position is inside a character
                before = before[:-size]

    def _replace(self, where: types.Range, text: str) -> None:
        (first, start), (last, end) = sorted([self._locate(where.start), self._locate(where.end)])
        # The line before is split again too, since its CR may meet a new LF.
        before = max(first - 1, 0)
        head = "".join(self._lines[before:first]) + self._line(first)[:start]
        self._lines[before : last + 1] = _LINE.findall(head + text + self._line(last)[end:])


def _whole_characters(prefix: str, text: str) -> str:
    """The prefix of the text, without the first half of a surrogate pair at its end."""
    return prefix if text.startswith(prefix) else prefix[:-1]
