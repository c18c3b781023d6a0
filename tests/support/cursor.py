"""Fixtures with a cursor, written `$`."""

from textwrap import dedent

from tests.support.loading import load_any


def at_cursor(marked):
    """The program without the mark, and the mark's offset."""
    text = dedent(marked)
    return load_any(text.replace("$", "")), text.index("$")
