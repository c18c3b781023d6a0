"""The least that a pygls server can do: the yardstick for ours. Run it as a script."""

from lsprotocol import types
from pygls.lsp.server import LanguageServer

if __name__ == "__main__":
    server = LanguageServer("empty", "1")

    @server.feature(types.TEXT_DOCUMENT_DID_OPEN)
    def did_open(params: types.DidOpenTextDocumentParams) -> None:
        item = params.text_document
        server.text_document_publish_diagnostics(types.PublishDiagnosticsParams(item.uri, [], item.version))

    @server.feature(types.TEXT_DOCUMENT_HOVER)
    def hover(params: types.HoverParams) -> None:
        return None

    server.start_io()
