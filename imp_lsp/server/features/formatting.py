"""Format a document, or a selection of it."""

from lsprotocol import types

from imp_lsp.commands.fmt import formatted
from imp_lsp.errors import UserError
from imp_lsp.ide.selection import edits_within
from imp_lsp.server.core import Server
from imp_lsp.server.document import Document
from imp_lsp.syntax.formatting import Indent

_WIDEST_INDENT = 16


def register(server: Server) -> None:
    @server.document_feature(types.TEXT_DOCUMENT_FORMATTING)
    @server.document_feature(types.TEXT_DOCUMENT_RANGE_FORMATTING)
    def on_formatting(
        document: Document, params: types.DocumentFormattingParams | types.DocumentRangeFormattingParams
    ) -> list[types.TextEdit] | None:
        parsed, options = document.program.parsed, params.options
        if parsed.is_theory:  # Isabelle's own tools lay it out, and saying so at every save would annoy
            return None
        indent = Indent(min(max(options.tab_size, 1), _WIDEST_INDENT), tabs=not options.insert_spaces)
        try:
            edits = formatted(document.program, "the file", indent).edits
            if isinstance(params, types.DocumentRangeFormattingParams):
                start, end = document.offset(params.range.start), document.offset(params.range.end)
                edits = edits_within(parsed, edits, start, end)
        except UserError as error:
            server.say(f"Not formatted: {error}", types.MessageType.Warning)
            return None
        return document.text_edits(edits)
