"""Serve an editor's debugger, which can also step backwards.

It speaks the Debug Adapter Protocol on standard streams; the editor starts it and names the file.
"""

import sys
from argparse import ArgumentParser, Namespace

from imp_lsp.cli import console


def configure(parser: ArgumentParser) -> None:
    """All else comes with the `launch` request."""


def run(options: Namespace) -> int:
    from imp_lsp.debugger.connection import Connection
    from imp_lsp.debugger.session import Session

    if console.is_terminal(sys.stdin):
        console.show(
            "imp debug is waiting for an editor; Ctrl-C ends it. At a prompt, try `imp trace`.", sys.stderr
        )
    Session(Connection()).serve()
    return console.OK
