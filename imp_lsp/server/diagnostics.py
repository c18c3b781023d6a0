"""Diagnostics in the protocol's terms."""

from lsprotocol import types

from imp_lsp.server.document import Document
from imp_lsp.syntax.diagnostic import Diagnostic, Severity

_SEVERITIES = {
    Severity.ERROR: types.DiagnosticSeverity.Error,
    Severity.WARNING: types.DiagnosticSeverity.Warning,
    Severity.HINT: types.DiagnosticSeverity.Hint,
}
# Editors show no more than about this many, and each costs time at every key.
_MOST_PUBLISHED = 1_000


def merged_diagnostics(document: Document, with_related: bool) -> list[types.Diagnostic]:
    """Those of every producer. If there are too many, errors come first."""
    found = [each for group in document.diagnostics.values() for each in group]
    if len(found) > _MOST_PUBLISHED:
        found.sort(key=lambda each: _SEVERITIES[each.severity])
    return [lsp_diagnostic(document, each, with_related) for each in found[:_MOST_PUBLISHED]]


def lsp_diagnostic(document: Document, diagnostic: Diagnostic, with_related: bool = True) -> types.Diagnostic:
    related = [
        types.DiagnosticRelatedInformation(document.location(label.span), label.message)
        for label in diagnostic.related
        if with_related
    ]
    return types.Diagnostic(
        document.range(diagnostic.span),
        diagnostic.message,
        severity=_SEVERITIES[diagnostic.severity],
        code=diagnostic.code,
        source="imp",
        related_information=related or None,
    )
