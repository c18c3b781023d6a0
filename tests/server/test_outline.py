"""Proofs and equivalence in the editor."""

from ast import literal_eval

import pytest
from lsprotocol import types
from pygls.exceptions import JsonRpcException

from tests.support.editor import session

URI = "file:///course/proof.imp"
SWAP = "{ x = X ∧ y = Y }\n/* 😀 */ t := x;\nx, y := y, t\n{ x = Y ∧ y = X }\n"


def accept_edits(editor):
    received = []

    @editor.feature(types.WORKSPACE_APPLY_EDIT)
    def apply(params):
        received.append(params.edit)
        return types.ApplyWorkspaceEditResult(applied=True)

    return received


async def test_the_outline_is_sent_as_an_edit_of_this_version():
    async with session("visual_studio_code") as editor:
        received = accept_edits(editor)
        await editor.open(URI, SWAP)
        assert (await editor.execute("writeOutline", URI, entry="main"))["applied"]
        [change] = received[0].document_changes
        assert change.text_document.version == 1
        assert [(each.range.end, each.new_text.strip()) for each in change.edits] == [
            (editor.range_of(URI, "t := x").start, "{ y = Y ∧ x = X }"),
            (editor.range_of(URI, "x, y :=").start, "{ y = Y ∧ t = X }"),
        ]
        await editor.replace(URI, "y, t", "y, y")
        with pytest.raises(JsonRpcException, match="not written"):
            await editor.execute("writeOutline", URI)
        assert len(received) == 1


async def test_the_action_outlines_the_inner_of_two_procedures_of_one_name():
    inner = "procedure f(n) returns r ensures r > n { r = n; r = r + 1 }"
    async with session("visual_studio_code") as editor:
        received = accept_edits(editor)
        await editor.open(URI, f"procedure f() {{ procedures {{\n{inner}\n}} in x = f(1) }}")
        document, place = types.TextDocumentIdentifier(URI), editor.range_of(URI, "ensures")
        [action] = await editor.text_document_code_action_async(
            types.CodeActionParams(document, place, types.CodeActionContext([]))
        )
        # The test client reads an action that has a command as a command, named by that command's text.
        [given] = literal_eval(action.command)["arguments"]
        await editor.execute("writeOutline", URI, entry=given["entry"])
        assert {each.range.start.line for each in received[0].document_changes[0].edits} == {1}


async def test_two_programs_of_one_file_are_compared():
    async with session() as editor:
        await editor.open(URI, "program p { x = x + x }\nprogram q { x = 2 * x }\nprogram r { x = x * x }")
        assert (await editor.execute("equiv", URI, left="p", right="q"))["status"] == "equivalent"
        assert (await editor.execute("equiv", URI, left="p", right="r"))["status"] == "different"
