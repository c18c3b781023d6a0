"""A pytest-lsp client that plays a real editor against the real server."""

import asyncio
from contextlib import asynccontextmanager
from itertools import count

from lsprotocol import types
from pygls.protocol import default_converter
from pytest_lsp import LanguageClient, client_capabilities
from pytest_lsp.client import DEFAULT_CLIENT_FEATURES, register_lsp_features

from tests.support.wire import SERVER

CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


async def until(condition, seconds=60):
    """The condition's first true value."""
    async with asyncio.timeout(seconds):
        while not (value := condition()):
            await asyncio.sleep(0.005)
    return value


class Editor(LanguageClient):
    """Places are named by the text that starts there, and counted as the session agreed."""

    def __init__(self):
        super().__init__(converter_factory=default_converter)
        self.texts = {}
        self.published = []
        self.lens_refreshes = []
        self.hint_refreshes = []
        self.news = {"imp/notation": [], "imp/status": []}
        self._versions = count(1)
        features = {method: lambda params, got=got: got.append(params) for method, got in self.news.items()}
        features[types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS] = lambda params: self.published.append(params)
        features[types.CLIENT_REGISTER_CAPABILITY] = lambda params: None
        features[types.WORKSPACE_CODE_LENS_REFRESH] = lambda params: self.lens_refreshes.append(params)
        features[types.WORKSPACE_INLAY_HINT_REFRESH] = lambda params: self.hint_refreshes.append(params)
        register_lsp_features(self, DEFAULT_CLIENT_FEATURES | features)

    def position(self, uri, offset):
        codec, size = CODECS[self.encoding]
        *above, line = self.texts[uri][:offset].split("\n")
        return types.Position(len(above), len(line.encode(codec)) // size)

    def range_of(self, uri, part):
        start = self.texts[uri].index(part)
        return types.Range(self.position(uri, start), self.position(uri, start + len(part)))

    def at(self, uri, part):
        """The `text_document` and `position` of a request."""
        return types.TextDocumentIdentifier(uri), self.range_of(uri, part).start

    async def open(self, uri, text):
        """Open a document, and give its diagnostics."""
        self.texts[uri], version = text, next(self._versions)
        item = types.TextDocumentItem(uri, "imp", version, text)
        self.text_document_did_open(types.DidOpenTextDocumentParams(item))
        return await self._diagnostics(uri, version)

    async def replace(self, uri, old, new):
        """Make an incremental edit, and give the diagnostics after it."""
        change = types.TextDocumentContentChangePartial(self.range_of(uri, old), new)
        self.texts[uri], version = self.texts[uri].replace(old, new, 1), next(self._versions)
        document = types.VersionedTextDocumentIdentifier(version, uri)
        self.text_document_did_change(types.DidChangeTextDocumentParams(document, [change]))
        return await self._diagnostics(uri, version)

    def close(self, uri):
        self.text_document_did_close(types.DidCloseTextDocumentParams(types.TextDocumentIdentifier(uri)))

    async def hover(self, uri, part):
        return await self.text_document_hover_async(types.HoverParams(*self.at(uri, part)))

    async def definition(self, uri, part):
        return await self.text_document_definition_async(types.DefinitionParams(*self.at(uri, part)))

    def execute(self, name, uri, request_id=None, **arguments):
        """Send `imp.<name>` at once, and give a future of its result."""
        params = types.ExecuteCommandParams(f"imp.{name}", [{"uri": uri, **arguments}])
        return asyncio.wrap_future(
            self.protocol.send_request(types.WORKSPACE_EXECUTE_COMMAND, params, msg_id=request_id)
        )

    async def _diagnostics(self, uri, version):
        found = await until(lambda: [p for p in self.published if (p.uri, p.version) == (uri, version)])
        return list(found[-1].diagnostics)


@asynccontextmanager
async def session(client="neovim", encoding=None, options=None):
    """An initialized editor. `client` is one of pytest-lsp's: neovim, visual_studio_code or emacs."""
    capabilities = client_capabilities(client)
    if encoding:
        capabilities.general = types.GeneralClientCapabilities(position_encodings=[encoding])
    editor = Editor()
    await editor.start_io(*SERVER)
    try:
        params = types.InitializeParams(capabilities=capabilities, initialization_options=options)
        editor.server_capabilities = (await editor.initialize_session(params)).capabilities
        editor.encoding = types.PositionEncodingKind(editor.server_capabilities.position_encoding).value
        yield editor
    finally:
        await editor.shutdown_session()
        await editor.stop()
