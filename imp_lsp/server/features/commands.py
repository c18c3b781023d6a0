"""Every command of `imp_lsp.commands` as `imp.<name>`, run in a worker on the buffer as it is."""

import asyncio
from collections.abc import Mapping
from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcInvalidParams

from imp_lsp.commands.arguments import flag
from imp_lsp.commands.catalogue import command_names
from imp_lsp.errors import UserError
from imp_lsp.server.core import Server
from imp_lsp.server.progress import WorkProgress
from imp_lsp.server.protocol import RawJson
from imp_lsp.server.settings import Settings
from imp_lsp.workers.pool import Pool, WorkerDied

_RUNNING_AT_ONCE = 4


def register(server: Server) -> None:
    pool = Pool(_RUNNING_AT_ONCE)
    server.on_exit.listen(pool.close)

    @server.feature(types.WORKSPACE_EXECUTE_COMMAND)
    async def execute_command(params: types.ExecuteCommandParams) -> Any:
        commands = server.protocol.fm.commands
        if params.command not in commands:
            raise JsonRpcInvalidParams(f"There is no command `{params.command}`: try {', '.join(commands)}.")
        return await commands[params.command](params)

    @server.feature(types.WINDOW_WORK_DONE_PROGRESS_CANCEL)
    def cancel_progress(params: types.WorkDoneProgressCancelParams) -> None:
        if (cancel := server.progress_cancellers.get(params.token)) is not None:
            cancel()

    for name in command_names():

        @server.command(f"imp.{name}")
        async def on_command(params: types.ExecuteCommandParams) -> RawJson:
            return await _perform(server, pool, params)


async def _perform(server: Server, pool: Pool, params: types.ExecuteCommandParams) -> RawJson:
    name = params.command.removeprefix("imp.")
    match params.arguments:
        case [dict({"uri": str(uri)}) as given]:
            arguments = _with_settings(given, server.settings)
        case _:
            raise JsonRpcInvalidParams(f"`{params.command}` takes one object, with the document's `uri`.")
    document = server.document(uri)
    if document is None:
        raise UserError(f"{uri} is not open in the editor")
    is_quiet = flag(arguments, "quiet")
    server.on_command.fire(name, document)

    task = asyncio.current_task()
    assert task is not None
    with WorkProgress(server, f"imp {name}", token=params.work_done_token, cancel=task.cancel) as progress:
        try:
            result, summary, ok = await pool.run(
                "imp_lsp.commands.buffers:perform",
                name,
                document.path,
                document.text,
                arguments,
                progress=progress.say,
            )
        except WorkerDied as error:
            raise UserError(f"`{params.command}` could not finish: {error}") from None
    if not is_quiet:
        server.say(summary, types.MessageType.Info if ok else types.MessageType.Warning)
    return RawJson(result)


def _with_settings(given: Mapping[str, object], settings: Settings) -> dict[str, object]:
    defaults = {
        "maxSteps": settings.max_steps,
        "timeout": settings.verify_timeout,
        "unicode": settings.unicode,
    }
    return {key: value for key, value in [*defaults.items(), *given.items()] if value is not None}
