"""Driving `imp`."""

import io
import json
import sys
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple
from unittest.mock import patch

from imp_lsp.cli.main import main

# For the tests that need a process of its own.
IMP = [sys.executable, "-c", "import sys; from imp_lsp.cli.main import main; sys.exit(main())"]


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def imp(*words, stdin=""):
    """Run it in this process, as in `imp("run", "-", "--json", stdin="x = 1")`."""
    data = io.BytesIO(stdin if isinstance(stdin, bytes) else stdin.encode())
    out, err = io.StringIO(), io.StringIO()
    with patch("sys.stdin", io.TextIOWrapper(data)), redirect_stdout(out), redirect_stderr(err):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
    return Outcome(status, out.getvalue(), err.getvalue())
