"""A bare, blocking LSP client: it adds no time of its own, and can send what a real one would not."""

import json
import subprocess
import sys
from itertools import count

SERVER = [sys.executable, "-c", "import sys; from imp_lsp.server.main import main; sys.exit(main())"]
URI = "untitled:Untitled-1"


class Wire:
    """Use it in a `with`. `heard` holds the messages that no `wait` has taken."""

    def __init__(self, command=SERVER, **options):
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **options)
        self.heard = []
        self._ids = count(1)
        self._versions = count(1)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.process.kill()
        self.process.communicate()

    def send(self, *messages):
        """All in one write. A dict gets its `jsonrpc`; bytes go as they are."""
        bodies = [
            m if isinstance(m, bytes) else json.dumps({"jsonrpc": "2.0", **m}).encode() for m in messages
        ]
        self.process.stdin.write(b"".join(b"Content-Length: %d\r\n\r\n%b" % (len(b), b) for b in bodies))
        self.process.stdin.flush()

    def wait(self, matches):
        for index, message in enumerate(self.heard):
            if matches(message):
                return self.heard.pop(index)
        while not matches(message := self._read()):
            self.heard.append(message)
        return message

    def answer(self, identity):
        return self.wait(lambda message: "method" not in message and message["id"] == identity)

    def notify(self, method, params=None):
        self.send({"method": method, "params": params})

    def ask(self, method, params=None):
        """Send a request, and give its id."""
        identity = next(self._ids)
        self.send({"id": identity, "method": method, "params": params})
        return identity

    def request(self, method, params=None):
        """The whole response, with its `result` or `error`."""
        return self.answer(self.ask(method, params))

    def start(self, **params):
        response = self.request("initialize", {"processId": None, "capabilities": {}, **params})
        self.notify("initialized", {})
        return response["result"]

    def diagnostics(self, version):
        method = "textDocument/publishDiagnostics"
        message = self.wait(lambda m: m.get("method") == method and m["params"].get("version") == version)
        return message["params"]["diagnostics"]

    def open(self, text, uri=URI):
        """Open a document and wait for its diagnostics."""
        item = {"uri": uri, "languageId": "imp", "version": next(self._versions), "text": text}
        self.notify("textDocument/didOpen", {"textDocument": item})
        return self.diagnostics(item["version"])

    def change(self, line, start, end, text, uri=URI):
        """The message for an edit within one line."""
        where = {"start": {"line": line, "character": start}, "end": {"line": line, "character": end}}
        document = {"uri": uri, "version": next(self._versions)}
        params = {"textDocument": document, "contentChanges": [{"range": where, "text": text}]}
        return {"method": "textDocument/didChange", "params": params}

    def edit(self, *change):
        """Make an edit and wait for its diagnostics."""
        message = self.change(*change)
        self.send(message)
        return self.diagnostics(message["params"]["textDocument"]["version"])

    def hover(self, line, character, uri=URI):
        place = {"textDocument": {"uri": uri}, "position": {"line": line, "character": character}}
        return self.request("textDocument/hover", place)

    def _read(self):
        headers = {}
        while line := self.process.stdout.readline().strip():
            name, _, value = line.partition(b": ")
            headers[name] = value
        assert headers, "the server has ended"
        return json.loads(self.process.stdout.read(int(headers[b"Content-Length"])))
