"""A code lens over each unit for its verdict, and one that debugs a failing run."""

from lsprotocol import types

from imp_lsp.analysis.program import Unit
from imp_lsp.server.core import Server
from imp_lsp.server.document import Document

_SIGNS = {"verified": "✓ ", "refuted": "✗ ", "unproved": "! ", "unknown": "? ", "unsupported": "? "}
_DEBUG = "imp.debug"
_NO_COMMAND = ""


def register(server: Server) -> None:
    can_debug = False

    @server.on_initialize.listen
    def note_client_commands(params: types.InitializeParams) -> None:
        nonlocal can_debug
        match params.initialization_options:
            case {"clientCommands": list(names)}:
                can_debug = _DEBUG in names

    @server.document_feature(types.TEXT_DOCUMENT_CODE_LENS)
    def verdict_lenses(document: Document, params: types.CodeLensParams) -> list[types.CodeLens]:
        lenses = []
        for unit in document.program.own_units:
            start = document.position(document.program.parsed.offsets(unit.span)[0])
            commands = _commands(document, unit, can_debug)
            lenses += [types.CodeLens(types.Range(start, start), command) for command in commands]
        return lenses


def _commands(document: Document, unit: Unit, can_debug: bool) -> list[types.Command]:
    result = document.verdicts.results.get(unit.key)
    if result is None:
        if document.wants_verdicts:
            return [types.Command("verifying…", _NO_COMMAND)]
        return [types.Command("Verify", "imp.verify", arguments=[{"uri": document.uri}])]
    commands = [types.Command(_SIGNS.get(result.status, "") + result.text, _NO_COMMAND)]
    if can_debug and (run := result.failing_run):
        launch = {"uri": document.uri, "entry": unit.name, "set": dict(run.inputs), "input": list(run.input)}
        commands.append(types.Command("Debug the failing run", _DEBUG, arguments=[launch]))
    return commands
