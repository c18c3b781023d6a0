"""The server that features plug into: open documents, their diagnostics, settings and events."""

import asyncio
import logging
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Generic, ParamSpec, TypeVar
from urllib.parse import unquote

from lsprotocol import types
from pygls.lsp.server import LanguageServer

from imp_lsp import __version__
from imp_lsp.server.diagnostics import merged_diagnostics
from imp_lsp.server.document import Document
from imp_lsp.server.protocol import Protocol, fault_message
from imp_lsp.server.settings import Settings
from imp_lsp.syntax.diagnostic import Diagnostic

P = ParamSpec("P")
Handler = TypeVar("Handler", bound=Callable[[Document, Any], Any])

_log = logging.getLogger(__name__)
_DRIVE = re.compile(r"^file:///[A-Z]:")


class Event(Generic[P]):
    """Something that many features may follow. One listener's exception does not stop the others."""

    def __init__(self, on_error: Callable[[Exception], None]) -> None:
        self._on_error = on_error
        self._listeners: list[Callable[P, object]] = []

    def listen(self, listener: Callable[P, object]) -> Callable[P, object]:
        self._listeners.append(listener)
        return listener

    def fire(self, *arguments: P.args, **options: P.kwargs) -> None:
        for listener in self._listeners:
            try:
                listener(*arguments, **options)
            except Exception as error:
                self._on_error(error)


class Server(LanguageServer):
    """Use it only from the event loop."""

    protocol: Protocol

    def __init__(self) -> None:
        super().__init__("imp-lsp", __version__, protocol_cls=Protocol)
        self.settings = Settings()
        self.stopped = asyncio.Event()
        self.progress_cancellers: dict[types.ProgressToken, Callable[[], object]] = {}
        # Each gives its code actions for a range of offsets. None may do slow work: that is for a command.
        self.action_producers: list[Callable[[Document, int, int], Iterable[types.CodeAction]]] = []
        self._documents: dict[str, Document] = {}
        self._changed: set[Document] = set()
        self._unpublished: set[Document] = set()
        self._said: set[str] = set()

        self.on_initialize: Event[[types.InitializeParams]] = Event(self.report_fault)
        self.on_initialized: Event[[]] = Event(self.report_fault)
        # Once after an opening or a burst of edits. Diagnostics set by its listeners go out together.
        self.on_changed: Event[[Document]] = Event(self.report_fault)
        self.on_saved: Event[[Document]] = Event(self.report_fault)
        self.on_closed: Event[[Document]] = Event(self.report_fault)
        self.on_command: Event[[str, Document]] = Event(self.report_fault)  # as `imp.<name>` starts
        self.on_settings: Event[[]] = Event(self.report_fault)
        self.on_exit: Event[[]] = Event(self.report_fault)

    @property
    def documents(self) -> list[Document]:
        return list(self._documents.values())

    @property
    def position_encoding(self) -> str:
        return str(types.PositionEncodingKind(self.server_capabilities.position_encoding).value)

    def document(self, uri: str) -> Document | None:
        return self._documents.get(_key(uri))

    def document_feature(self, method: str, options: object = None) -> Callable[[Handler], Handler]:
        """Register a plain `handler(document, params)`. For a closed document the answer is null."""

        def register(handler: Handler) -> Handler:
            @self.feature(method, options)
            def on_request(params: Any) -> Any:
                document = self.document(params.text_document.uri)
                return None if document is None else handler(document, params)

            return handler

        return register

    def capability(self, path: str) -> Any:
        """One of the client's, such as `text_document.hover.content_format`, or `None`."""
        found: Any = self.client_capabilities
        for name in path.split("."):
            found = None if found is None else getattr(found, name)
        return found

    def open(self, document: Document) -> None:
        if (earlier := self.document(document.uri)) is not None:
            self.close(earlier)
        self._documents[_key(document.uri)] = document
        self.mark_changed(document)

    def close(self, document: Document) -> None:
        del self._documents[_key(document.uri)]
        self._changed.discard(document)
        self._unpublished.discard(document)
        self.on_closed.fire(document)
        self.text_document_publish_diagnostics(types.PublishDiagnosticsParams(document.uri, []))

    def mark_changed(self, document: Document) -> None:
        """Have `on_changed` fire, but only after the edits that have already arrived."""
        self._changed.add(document)
        self._publish_soon(document)

    def set_diagnostics(self, document: Document, producer: str, found: Sequence[Diagnostic]) -> None:
        """Replace one producer's diagnostics. Their spans must be those of `document.program` as it is."""
        if self.document(document.uri) is document:
            document.diagnostics[producer] = found
            self._publish_soon(document)

    def workspace_edit(self, document: Document, changes: Sequence[types.TextEdit]) -> types.WorkspaceEdit:
        """Tied to the document's present version, if the client can check that."""
        if not self.capability("workspace.workspace_edit.document_changes"):
            return types.WorkspaceEdit(changes={document.uri: changes})
        versioned = types.OptionalVersionedTextDocumentIdentifier(uri=document.uri, version=document.version)
        return types.WorkspaceEdit(document_changes=[types.TextDocumentEdit(versioned, changes)])

    def say(self, message: str, kind: types.MessageType = types.MessageType.Info) -> None:
        self.window_show_message(types.ShowMessageParams(kind, message))

    def report_fault(self, error: Exception) -> None:
        """Log it, and tell the user once for each kind, since it may recur with every key."""
        _log.error("A feature failed", exc_info=error)
        if type(error).__name__ not in self._said:
            self._said.add(type(error).__name__)
            self.say(fault_message(error), types.MessageType.Error)

    def _publish_soon(self, document: Document) -> None:
        if document not in self._unpublished:
            self._unpublished.add(document)
            asyncio.get_running_loop().call_soon(self._publish, document)

    def _publish(self, document: Document) -> None:
        if document not in self._unpublished or self.protocol.is_shut_down:
            return
        if document in self._changed:
            self._changed.remove(document)
            self.on_changed.fire(document)
        self._unpublished.remove(document)
        related = self.capability("text_document.publish_diagnostics.related_information")
        self.text_document_publish_diagnostics(
            types.PublishDiagnosticsParams(
                document.uri, merged_diagnostics(document, related), document.version
            )
        )


def _key(uri: str) -> str:
    """One file has many URIs: clients differ on what they escape, and on a drive letter's case."""
    return _DRIVE.sub(lambda drive: drive[0].lower(), unquote(uri, errors="surrogateescape"))
