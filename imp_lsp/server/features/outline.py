"""`imp.writeOutline`: a worker makes a unit's proof outline, and the client is asked to insert it."""

import json
from collections.abc import Iterator

from lsprotocol import types
from pygls.exceptions import JsonRpcInvalidParams

from imp_lsp.commands.contract import Json
from imp_lsp.errors import UserError
from imp_lsp.server.core import Server
from imp_lsp.server.document import Document
from imp_lsp.syntax.source import Position


def register(server: Server) -> None:
    server.action_producers.append(_offer)

    @server.command("imp.writeOutline")
    async def write_outline(params: types.ExecuteCommandParams) -> Json:
        match params.arguments:
            case [dict({"uri": str(uri)}) as given]:
                arguments = {**given, "format": None, "edits": True, "quiet": True}
            case _:
                raise JsonRpcInvalidParams("`imp.writeOutline` takes one object, with the document's `uri`.")
        document = server.document(uri)
        text = document.text if document else None
        request = types.ExecuteCommandParams("imp.proof", [arguments], params.work_done_token)
        proof = json.loads((await server.protocol.fm.commands[request.command](request)).text)
        if document is None or server.document(uri) is not document or document.text != text:
            raise UserError("the outline was not written, since the file has changed meanwhile")
        if not proof["edits"]:
            server.say(f"The outline of {proof['name']} is complete already.")
            return {"applied": False}
        edit = _workspace_edit(server, document, proof["edits"])
        answer = await server.workspace_apply_edit_async(
            types.ApplyWorkspaceEditParams(edit, "Proof outline")
        )
        return {"applied": answer.applied}


def _offer(document: Document, start: int, end: int) -> Iterator[types.CodeAction]:
    program = document.program
    unit = program.unit_at(start)
    if unit and unit.ensures and not program.parsed.is_theory and not program.errors(unit):
        title = f"Write the proof outline of {unit.name}"
        command = types.Command(
            title, "imp.writeOutline", arguments=[{"uri": document.uri, "entry": unit.name}]
        )
        yield types.CodeAction(title, types.CodeActionKind.RefactorRewrite, command=command)


def _workspace_edit(server: Server, document: Document, edits: list[Json]) -> types.WorkspaceEdit:
    def position(line: int, column: int) -> types.Position:
        return document.position(document.program.parsed.source.offset(Position(line, column)))

    changes = [
        types.TextEdit(
            types.Range(position(each["line"], each["column"]), position(each["endLine"], each["endColumn"])),
            each["text"],
        )
        for each in edits
    ]
    return server.workspace_edit(document, changes)
