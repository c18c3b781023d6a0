"""Writing to whatever the output is: a terminal, a pipe, or a console that is not UTF-8."""

import codecs
import io
import json
import os
import sys
from typing import TextIO

from imp_lsp.commands.style import Style, paint, plain

# Exit statuses.
OK, FINDING, FAILED = 0, 1, 2

_STAND_INS = {
    "∧": "&&", "∨": "||", "¬": "!", "≤": "<=", "≥": ">=", "≠": "!=", "⟶": "==>", "⟷": "<==>",
    "→": "->", "⇒": "=>", "↔": "<->", "⇔": "<=>", "↦": "->", "∀": "forall ", "∃": "exists ",
    "∑": "sum ", "∈": "in", "·": "*", "×": "*", "−": "-", "…": "...", "─": "-", "│": "|",
    "⟨": "<", "⟩": ">", "—": "-", "₀": "_0",
}  # fmt: skip


def prepare() -> None:
    """Have a character that the console lacks spelled in ASCII."""
    codecs.register_error("imp-ascii", _spell_in_ascii)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="imp-ascii")


def _spell_in_ascii(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end]
    return "".join(_STAND_INS.get(c) or ascii(c)[1:-1] for c in lacking), error.end


def is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty() and os.environ.get("TERM") != "dumb"


def _wants_colour(stream: TextIO) -> bool:
    # The old Windows console would print the codes; the terminals that obey them set one of these.
    obeys = sys.platform != "win32" or any(n in os.environ for n in ("WT_SESSION", "TERM", "TERM_PROGRAM"))
    return obeys and is_terminal(stream) and not os.environ.get("NO_COLOR")


def show(text: str, stream: TextIO | None = None) -> None:
    """Print painted text, with its colours only where they are wanted."""
    if stream := stream or sys.stdout:
        print(text if _wants_colour(stream) else plain(text), file=stream, flush=True)


def show_json(value: object) -> None:
    print(json.dumps(value, indent=2 if is_terminal(sys.stdout) else None), flush=True)


def complain(message: str) -> None:
    show(f"{paint('error', Style.BAD)}: {message}", sys.stderr)
