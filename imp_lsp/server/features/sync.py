"""Keeps our documents the same as the editor's."""

from lsprotocol import types

from imp_lsp.server.core import Server
from imp_lsp.server.document import Document


def register(server: Server) -> None:
    @server.feature(types.TEXT_DOCUMENT_DID_OPEN)
    def did_open(params: types.DidOpenTextDocumentParams) -> None:
        item = params.text_document
        server.open(Document(item.uri, item.version, item.text, server.position_encoding))

    @server.document_feature(types.TEXT_DOCUMENT_DID_CHANGE)
    def did_change(document: Document, params: types.DidChangeTextDocumentParams) -> None:
        document.edit(params.text_document.version, params.content_changes)
        server.mark_changed(document)

    @server.document_feature(types.TEXT_DOCUMENT_DID_SAVE)
    def did_save(document: Document, params: types.DidSaveTextDocumentParams) -> None:
        server.on_saved.fire(document)

    @server.document_feature(types.TEXT_DOCUMENT_DID_CLOSE)
    def did_close(document: Document, params: types.DidCloseTextDocumentParams) -> None:
        server.close(document)
