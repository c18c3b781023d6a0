"""Bytes to text, however the file was saved, and back again the same way."""

import codecs
from typing import NamedTuple

from imp_lsp.errors import UserError
from imp_lsp.limits import FILE_BYTES

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_WIDE = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_CONTROLS = frozenset(map(chr, range(32))) - frozenset("\t\n\v\f\r\x1a\x1b")


class Decoded(NamedTuple):
    """The text keeps its own line ends, and has no byte-order mark."""

    text: str
    encoding: str = "utf-8"
    mark: bytes = b""

    def encode(self, text: str) -> bytes:
        """Other text, as this file would hold it."""
        try:
            return self.mark + text.encode(self.encoding)
        except UnicodeEncodeError as error:
            raise UserError(
                f"`{text[error.start]}` cannot be written in this file's encoding, {self.encoding}; "
                "save the file as UTF-8 first"
            ) from None


def decode(data: bytes, name: str = "the file") -> Decoded:
    """Raises `UserError`, which calls the file `name`, if it is too large or is not text."""
    if len(data) > FILE_BYTES:
        raise UserError(
            f"{name} is larger than {FILE_BYTES // 1_000_000} MB, which is the most that can be read"
        )
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            text = _as_text(data[len(mark) :], encoding)
            if text is None:
                raise UserError(f"{name} is marked as {encoding.upper()}, but is not text in that encoding")
            return Decoded(text, encoding, mark)
    for encoding in _WIDE if b"\0" in data else ("utf-8", "windows-1252"):
        if encoding == "windows-1252":
            _refuse_damaged_utf8(data, name)
        text = _as_text(data, encoding)
        # Most bytes decode as UTF-16 in either order; the right one gives a program's ASCII.
        if text is not None and (
            encoding not in _WIDE or 3 * len(text.encode("ascii", "ignore")) > len(text)
        ):
            return Decoded(text, encoding)
    raise UserError(f"{name} is not a text file; save the program as plain text, in UTF-8")


def _refuse_damaged_utf8(data: bytes, name: str) -> None:
    """Read in a code page, its every other symbol would turn into nonsense."""
    text = data.decode("utf-8", "replace")
    strays = text.count("\ufffd")
    if strays and len(text) - len(text.encode("ascii", "ignore")) > 2 * strays:
        line = len(data[: len(text[: text.index("\ufffd")].encode()) + 1].splitlines())
        raise UserError(f"{name} is in UTF-8, but for a character on line {line}; type that one again")


def _as_text(data: bytes, encoding: str) -> str | None:
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        return None
    return text if _CONTROLS.isdisjoint(text) else None
