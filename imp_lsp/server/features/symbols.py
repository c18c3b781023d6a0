"""The symbols of a document, and of the workspace's files."""

import asyncio
from collections.abc import Iterator
from pathlib import Path

from lsprotocol import types
from pygls.uris import to_fs_path

from imp_lsp.commands.loading import expand_paths, read_file
from imp_lsp.errors import UserError
from imp_lsp.ide.symbols import Symbol, matches, symbols
from imp_lsp.server.core import Server
from imp_lsp.server.document import Document
from imp_lsp.server.symbol_kinds import SYMBOL_KINDS

_MOST_FILES = 2_000
_LARGEST_FILE = 100_000  # a file is parsed between two requests, so this bounds the wait for another


def register(server: Server) -> None:
    on_disk: dict[str, tuple[int, list[types.SymbolInformation]]] = {}

    @server.document_feature(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
    def on_document_symbol(
        document: Document, params: types.DocumentSymbolParams
    ) -> list[types.DocumentSymbol] | list[types.SymbolInformation]:
        if server.capability("text_document.document_symbol.hierarchical_document_symbol_support"):
            return [_nested(document, each) for each in symbols(document.program)]
        return list(_flat(document, symbols(document.program)))

    @server.feature(types.WORKSPACE_SYMBOL)
    async def on_workspace_symbol(params: types.WorkspaceSymbolParams) -> list[types.SymbolInformation]:
        found = [each for document in server.documents for each in _flat(document, symbols(document.program))]
        uris = list(server.workspace.folders) or [server.workspace.root_uri or ""]
        folders = [path for uri in uris if uri.startswith("file:") and (path := to_fs_path(uri))]
        paths = (await asyncio.to_thread(expand_paths, folders))[:_MOST_FILES]
        for gone in on_disk.keys() - set(paths):
            del on_disk[gone]
        for path in paths:
            found += of_closed_file(Path(path).absolute())
            await asyncio.sleep(0)
        return [each for each in found if matches(params.query, each.name)]

    def of_closed_file(path: Path) -> list[types.SymbolInformation]:
        try:
            status = path.stat()
            if not path.is_file() or status.st_size > _LARGEST_FILE or server.document(path.as_uri()):
                return []
            if on_disk.get(str(path), (None,))[0] != status.st_mtime_ns:
                document = Document(path.as_uri(), 0, read_file(str(path)).text, server.position_encoding)
                on_disk[str(path)] = status.st_mtime_ns, list(_flat(document, symbols(document.program)))
        except (OSError, UserError):
            return []
        return on_disk[str(path)][1]


def _nested(document: Document, symbol: Symbol) -> types.DocumentSymbol:
    return types.DocumentSymbol(
        symbol.name,
        SYMBOL_KINDS[symbol.kind],
        document.range(symbol.span),
        document.range(symbol.name_span),
        symbol.detail,
        children=[_nested(document, each) for each in symbol.children],
    )


def _flat(
    document: Document, found: list[Symbol], parent: str | None = None
) -> Iterator[types.SymbolInformation]:
    for symbol in found:
        location = document.location(symbol.span)
        yield types.SymbolInformation(location, symbol.name, SYMBOL_KINDS[symbol.kind], container_name=parent)
        yield from _flat(document, symbol.children, symbol.name)
