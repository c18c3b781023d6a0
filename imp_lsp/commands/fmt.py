"""Say whether a file is formatted. The report's text is the file as the formatter would write it."""

from imp_lsp.commands.contract import Report, Request
from imp_lsp.commands.diagnostics import FileHasErrors
from imp_lsp.errors import UserError
from imp_lsp.syntax.formatting import format_file
from imp_lsp.syntax.parsed import ParsedFile

ACCEPTS_ERRORS = True  # only a syntax error is in the way


def execute(request: Request) -> Report:
    parsed = request.program.parsed
    text = formatted_text(parsed, request.path)
    differs = text != parsed.source.text
    summary = f"{request.path} is {'not ' if differs else ''}formatted"
    return Report({"changed": [request.path] if differs else []}, lambda: text, summary, ok=not differs)


def formatted_text(parsed: ParsedFile, path: str) -> str:
    if parsed.diagnostics and not parsed.is_theory:
        raise FileHasErrors(parsed, path, parsed.diagnostics)
    try:
        return format_file(parsed).text
    except UserError as error:
        raise UserError(f"{path} was left alone: {error}") from None
