"""A blocking client of the real `imp debug`."""

from tests.support.cli import IMP
from tests.support.wire import Wire


class Debugger(Wire):
    def __init__(self, imp=IMP, **initialize):
        super().__init__([*imp, "debug"])
        self.capabilities = self.body("initialize", adapterID="imp", **initialize)
        self.event("initialized")

    def reply(self, command, **arguments):
        number = next(self._ids)
        self.send({"seq": number, "type": "request", "command": command, "arguments": arguments})
        return self.wait(lambda message: message.get("request_seq") == number)

    def body(self, command, **arguments):
        response = self.reply(command, **arguments)
        assert response["success"], response["message"]
        return response["body"]

    def refusal(self, command, **arguments):
        response = self.reply(command, **arguments)
        assert not response["success"]
        return response["message"]

    def event(self, name):
        return self.wait(lambda message: message.get("event") == name)["body"]

    def launch(self, text, **arguments):
        """Launch text that has no file, and give the first stop."""
        self.body("launch", **{"text": text, "stopOnEntry": True, **arguments})
        self.body("configurationDone")
        return self.event("stopped")

    def break_at(self, *breakpoints, source=None):
        asked = [{"line": each} if isinstance(each, int) else each for each in breakpoints]
        source = source or {"sourceReference": 1}
        return self.body("setBreakpoints", source=source, breakpoints=asked)["breakpoints"]

    def move(self, command):
        self.body(command, threadId=1)
        return self.event("stopped")

    def frames(self, **page):
        return self.body("stackTrace", threadId=1, **page)["stackFrames"]

    def line_after(self, command):
        self.move(command)
        return self.frames(levels=1)[0]["line"]

    def value(self, expression, **arguments):
        return self.body("evaluate", expression=expression, **arguments)["result"]

    def children(self, parent, **page):
        return self.body("variables", variablesReference=parent["variablesReference"], **page)["variables"]

    def scopes(self, frame=1):
        return {
            scope["name"]: {each["name"]: each["value"] for each in self.children(scope)}
            for scope in self.body("scopes", frameId=frame)["scopes"]
        }

    def output(self, category):
        events = [each["body"] for each in self.heard if each.get("event") == "output"]
        return "".join([each["output"] for each in events if each["category"] == category])
