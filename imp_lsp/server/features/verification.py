"""Verification as you type, on saving, or only when asked, as `verify.on` says."""

from weakref import WeakSet

from imp_lsp.server.core import Server
from imp_lsp.server.document import Document
from imp_lsp.server.verifier import Verifier


def register(server: Server) -> None:
    verifier = Verifier(server)
    seen: WeakSet[Document] = WeakSet()
    settings = server.settings
    server.on_closed.listen(verifier.withdraw)
    server.on_exit.listen(verifier.close)

    @server.on_changed.listen
    def changed(document: Document) -> None:
        when = server.settings.verify_on
        is_wanted = when == "change" or (when == "save" and document not in seen)
        verifier.after_edit(document, verify=is_wanted or document.wants_verdicts)
        seen.add(document)

    @server.on_saved.listen
    def saved(document: Document) -> None:
        if server.settings.verify_on == "save":
            verifier.request(document)

    @server.on_command.listen
    def asked(name: str, document: Document) -> None:
        if name == "verify" and not document.wants_verdicts:
            verifier.request(document)

    @server.on_settings.listen
    def reconsider() -> None:
        nonlocal settings
        before, settings = settings, server.settings
        if (before.verify_on, before.verify_timeout) == (settings.verify_on, settings.verify_timeout):
            return
        for document in server.documents:
            if before.verify_timeout != settings.verify_timeout:
                document.forget_verdicts()
            if settings.verify_on == "change" or (settings.verify_on == "save" and document.wants_verdicts):
                verifier.request(document)
            else:
                verifier.withdraw(document)
