"""The real server, as VS Code, Neovim and Emacs see it. Each counts columns in its own way."""

import asyncio

import pytest
import pytest_asyncio
from lsprotocol import types
from pygls.exceptions import JsonRpcException

from tests.support.cli import imp
from tests.support.editor import session, until

pytestmark = pytest.mark.asyncio(loop_scope="module")

PROGRAM = """\
/* 🙂 é */ procedure twice(𝑛) returns r ensures r == 2 * 𝑛 { r = 𝑛 + 𝑛 }
/* 🙂\f\u2028≤ */ x = twice(n); y = x + 1;
assert y > x"""
ENDLESS = "y = 1;\nwhile (true) x = x + 1"
FOR_EVER = 10**15

SESSIONS = [
    ("visual_studio_code", "utf-16", "untitled:Untitled-1"),
    ("neovim", "utf-8", "file:///cours%20d%27%C3%A9t%C3%A9/deux%20fois.imp"),
    ("emacs", "utf-32", "file:///C%3A/cours d'été/deux fois.imp"),
]


@pytest_asyncio.fixture(scope="module", loop_scope="module", params=SESSIONS, ids=lambda each: each[0])
async def editor(request):
    client, encoding, uri = request.param
    async with session(client, encoding) as editor:
        assert editor.encoding == encoding
        editor.uri = uri
        yield editor


@pytest_asyncio.fixture(loop_scope="module")
async def uri(editor):
    assert await editor.open(editor.uri, PROGRAM) == []
    editor.messages.clear()
    editor.progress_reports.clear()
    yield editor.uri
    editor.close(editor.uri)


def configure(editor, settings):
    editor.set_configuration({"imp": settings})
    editor.workspace_did_change_configuration(types.DidChangeConfigurationParams({"imp": settings}))


async def test_diagnostics_follow_edits(editor, uri):
    [error] = await editor.replace(uri, "twice(n)", "twine(n)")
    assert (error.code, error.severity) == ("undefined-procedure", types.DiagnosticSeverity.Error)
    assert error.range == editor.range_of(uri, "twine")
    assert await editor.replace(uri, "twine", "twice") == []


async def test_a_syntax_error_leaves_the_rest_working(editor, uri):
    [error] = await editor.replace(uri, "y > x", "y >")
    assert error.code == "syntax"
    assert (await editor.definition(uri, "twice(n)")).range == editor.range_of(uri, "twice")


async def test_a_duplicate_points_at_the_first(editor, uri):
    [error] = await editor.replace(uri, "y > x", "y > x\nprocedure twice(m) returns r { r = m }")
    assert error.code == "duplicate"
    if editor.capabilities.text_document.publish_diagnostics.related_information:
        assert error.related_information[0].location == types.Location(uri, editor.range_of(uri, "twice"))


async def test_closing_clears_diagnostics_and_requests_still_get_answers(editor, uri):
    assert await editor.replace(uri, "y > x", "y >")
    editor.close(uri)
    assert await editor.hover(uri, "y = x") is None
    assert (editor.published[-1].uri, list(editor.published[-1].diagnostics)) == (uri, [])
    with pytest.raises(JsonRpcException, match="is not open"):
        await editor.execute("run", uri)


async def test_hover_shows_wp_and_sp(editor, uri):
    hover = await editor.hover(uri, "= x + 1")
    assert hover.contents.kind == editor.capabilities.text_document.hover.content_format[0]
    assert "wp:" in hover.contents.value
    assert "x + 1 > x" in hover.contents.value
    assert "sp:" in hover.contents.value
    assert hover.range == editor.range_of(uri, "y = x + 1")


async def test_definition_of_a_procedure_and_of_a_parameter(editor, uri):
    assert await editor.definition(uri, "twice(n)") == types.Location(uri, editor.range_of(uri, "twice"))
    assert (await editor.definition(uri, "𝑛 }")).range == editor.range_of(uri, "𝑛")


async def test_run_works_on_the_unsaved_text_and_gives_the_command_lines_json(editor, uri):
    await editor.replace(uri, "x + 1", "x + 100")
    result = await editor.execute("run", uri, set={"n": "5"})
    assert result["state"]["y"] == "110"
    assert result == imp("run", "-", "--set", "n=5", "--json", stdin=editor.texts[uri]).json
    assert [message.type for message in editor.messages] == [types.MessageType.Info]


async def test_a_thin_client_gets_text_and_no_message(editor, uri):
    result = await editor.execute("trace", uri, set={"n": "2"}, text=True, quiet=True)
    assert result["steps"][-1]["state"]["y"] == "5"
    assert result["text"].strip() == imp("trace", "-", "--set", "n=2", stdin=PROGRAM).out.strip()
    assert editor.messages == []


async def test_a_huge_number_arrives(editor, uri):
    await editor.replace(uri, "x + 1", "10 ^ 5000")
    assert (await editor.execute("run", uri))["state"]["y"] == "1" + "0" * 5000


async def test_a_refusal_is_a_clean_error(editor, uri):
    for arguments, cause in [({"entry": "thrice"}, "thrice"), ({"maxSteps": "many"}, "maxSteps")]:
        with pytest.raises(JsonRpcException, match=cause) as refusal:
            await editor.execute("run", uri, **arguments)
        assert refusal.value.code == types.LSPErrorCodes.RequestFailed
    await editor.replace(uri, "y > x", "y >")
    with pytest.raises(JsonRpcException, match="1 error on line 3"):
        await editor.execute("run", uri)
    assert (await editor.execute("check", uri))["files"][0]["diagnostics"][0]["code"] == "syntax"


async def test_an_endless_run_blocks_nothing_and_can_be_cancelled(editor, uri):
    await editor.open("untitled:endless", ENDLESS)
    endless = editor.execute("run", "untitled:endless", request_id="endless", maxSteps=FOR_EVER)
    assert (await editor.execute("run", uri))["outcome"] == "terminated"
    assert "wp:" in (await editor.hover(uri, "= x + 1")).contents.value
    assert not endless.done()
    editor.protocol.notify(types.CANCEL_REQUEST, types.CancelParams("endless"))
    with pytest.raises(JsonRpcException) as refusal:
        await asyncio.wait_for(endless, 60)
    assert refusal.value.code == types.LSPErrorCodes.RequestCancelled


async def test_a_long_run_shows_progress_that_can_be_cancelled(editor, uri):
    if not editor.capabilities.window.work_done_progress:
        pytest.skip("this editor shows no progress")
    await editor.open(uri, ENDLESS)
    endless = editor.execute("run", uri, maxSteps=FOR_EVER)
    [(token, reports)] = await until(lambda: [each for each in editor.progress_reports.items() if each[1]])
    assert (reports[0].title, reports[0].cancellable) == ("imp run", True)
    editor.window_work_done_progress_cancel(types.WorkDoneProgressCancelParams(token))
    with pytest.raises(JsonRpcException, match="Cancelled"):
        await asyncio.wait_for(endless, 60)
    assert reports[-1].kind == "end"


async def test_good_settings_apply_and_bad_ones_get_a_message(editor, uri):
    configure(editor, {"run": {"maxSteps": 2}, "verify": {"on": "sometimes"}})
    assert (await editor.execute("run", uri, quiet=True))["outcome"] == "limit"
    assert (await editor.execute("run", uri, quiet=True, maxSteps=1000))["outcome"] == "terminated"
    [message] = editor.messages
    assert "imp.verify.on" in message.message
    configure(editor, {})
    assert (await editor.execute("run", uri))["outcome"] == "terminated"


async def test_the_notation_is_told_when_it_changes(editor, uri):
    told = editor.news["imp/notation"]
    assert (told[-1].uri, told[-1].notation.bodies) == (uri, "open")
    before = len(told)
    await editor.replace(uri, "x + 1", "x + 2")
    assert len(told) == before
    await editor.open(uri, "while x < 3 do x := x + 1 od")
    assert (told[-1].notation.bodies, told[-1].notation.assign) == ("closed", ":=")
