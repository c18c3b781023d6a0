"""The protocol's nearest kind for each of ours."""

from lsprotocol.types import SymbolKind

SYMBOL_KINDS = {
    "main": SymbolKind.Module,
    "program": SymbolKind.Module,
    "procedure": SymbolKind.Method,
    "lemma": SymbolKind.Interface,
    "function": SymbolKind.Function,
    "predicate": SymbolKind.Function,
}
