"""Suggested invariants: the code action on a loop, and the edit that `imp.infer` makes for it."""

import json
from collections.abc import Iterator
from functools import partial
from typing import Any

from lsprotocol import types

from imp_lsp.commands.arguments import flag
from imp_lsp.errors import UserError
from imp_lsp.ide.suggestions import offer_at
from imp_lsp.server.core import Server
from imp_lsp.server.document import Document
from imp_lsp.server.protocol import RawJson
from imp_lsp.syntax.diagnostic import Edit
from imp_lsp.syntax.source import Position
from imp_lsp.syntax.span import Span


def register(server: Server) -> None:
    """The factory goes by the alphabet, so the plain command is there to be wrapped."""
    server.action_producers.append(partial(_offer, server))
    commands = server.protocol.fm.commands
    search, verify = commands["imp.infer"], commands["imp.verify"]

    def refuse_if_off() -> None:
        if not server.settings.infer_enabled:
            raise UserError("suggested invariants are turned off by the setting `imp.infer.enabled`")

    async def on_verify(params: types.ExecuteCommandParams) -> Any:
        if flag(_given(params), "infer"):
            refuse_if_off()
        return await verify(params)

    async def on_infer(params: types.ExecuteCommandParams) -> Any:
        refuse_if_off()
        given = _given(params)
        document = server.document(str(given.get("uri")))
        applies = flag(given, "apply", default=given.get("line") is not None)
        if document is None or not applies:
            return await search(params)
        text = document.text
        result = json.loads((await search(params)).text)
        result["applied"] = False
        if result["edits"] and (server.document(document.uri) is not document or document.text != text):
            server.say(
                "The annotations were not added, since the file has changed meanwhile.",
                types.MessageType.Warning,
            )
        elif result["edits"] and server.capability("workspace.apply_edit"):
            edit = server.workspace_edit(
                document, document.text_edits([_edit(document, each) for each in result["edits"]])
            )
            answer = await server.workspace_apply_edit_async(
                types.ApplyWorkspaceEditParams(edit, "Loop annotations")
            )
            result["applied"] = answer.applied
        return RawJson(json.dumps(result))

    commands["imp.infer"], commands["imp.verify"] = on_infer, on_verify


def _given(params: types.ExecuteCommandParams) -> dict[str, Any]:
    first = params.arguments[0] if params.arguments else None
    return first if isinstance(first, dict) else {}


def _edit(document: Document, listed: dict[str, Any]) -> Edit:
    offset = document.program.parsed.source.offset
    start, end = Position(listed["line"], listed["column"]), Position(listed["endLine"], listed["endColumn"])
    return Edit(Span(offset(start), offset(end)), listed["text"])


def _offer(server: Server, document: Document, start: int, end: int) -> Iterator[types.CodeAction]:
    unit = document.program.unit_at(start)
    if unit and server.settings.infer_enabled:
        verdict = document.verdicts.results.get(unit.key)
        if offer := offer_at(document.program, start, bool(verdict and verdict.status == "verified")):
            command = types.Command(
                offer.title, "imp.infer", arguments=[{"uri": document.uri, "line": offer.line}]
            )
            yield types.CodeAction(offer.title, types.CodeActionKind.QuickFix, command=command)
