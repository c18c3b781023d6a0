"""The start and the end of a session. The server also ends when its editor's process does."""

import asyncio
import os
import sys

from lsprotocol import types

from imp_lsp.server.core import Server

_WATCH_SECONDS = 1.0


def register(server: Server) -> None:
    @server.feature(types.INITIALIZE)
    def initialize(params: types.InitializeParams) -> None:
        # An editor that we cannot see from the start is outside our container.
        if params.process_id is not None and params.process_id > 0 and _is_alive(params.process_id):
            watch(params.process_id)
        server.on_initialize.fire(params)

    @server.feature(types.INITIALIZED)
    def initialized(params: types.InitializedParams) -> None:
        server.on_initialized.fire()

    @server.feature(types.SHUTDOWN)
    def shutdown(params: None) -> None:
        server.on_shutdown.fire()

    @server.feature(types.EXIT)
    def on_exit(params: None) -> None:
        server.stopped.set()

    def watch(editor: int) -> None:
        if _is_alive(editor):
            asyncio.get_running_loop().call_later(_WATCH_SECONDS, watch, editor)
        else:
            server.stopped.set()


def _is_alive(process: int) -> bool:
    if sys.platform == "win32":  # where `os.kill` has no signal that only asks
        import _winapi

        try:
            handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, process)
        except OSError:
            return False
        try:
            return _winapi.WaitForSingleObject(handle, 0) == _winapi.WAIT_TIMEOUT
        finally:
            _winapi.CloseHandle(handle)
    try:
        os.kill(process, 0)
    except OSError as error:
        return isinstance(error, PermissionError)
    return True
