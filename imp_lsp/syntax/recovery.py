"""Reads an item to its end whatever is in it, with one message for each separate mistake.

Each repair looks a bounded way ahead and either takes a token or ends the item, so garbage
costs linear time.
"""

from imp_lsp.syntax import messages
from imp_lsp.syntax import spellings as s
from imp_lsp.syntax.lexer import EOF, Token
from imp_lsp.syntax.reader import Mistake, Reader
from imp_lsp.syntax.tables import END

# Taking one of these starts afresh: a later error is another mistake, not an echo of the last.
_FRESH_STARTS = s.ANNOTATING | {";", "{", "begin", "is", "do", "then", "else", "_FORMULA", "TARGET"}
_LANDMARKS = s.CLOSERS | s.ANNOTATING | {";", "{", "}", "is", "do", "then", "else", "returns", EOF}
_BLOCK_CLOSERS = ("}", "end")
# What to write into a gap, in the order that leads soonest to the end of the item.
_FILLERS = ("NO_EXPRESSION", ")", "]", "}", "end", "NO_STATEMENT", "{", ".", "_ASSIGN", "NAME")
_LAST_FILLERS = ("then", "else", "..<", "in", "_APPLY", "(", ",", "procedure")
_SHORT_GAP = 12
_TRIAL = 4


class RecoveringReader(Reader):
    _quiet = False
    _awaited = ""  # the word that ends a foreign construct, such as `until`

    def read(self, stop_at_end: bool = False) -> None:
        """With `stop_at_end`, an item that the end of the text cuts short is left unfinished."""
        while not self.is_done:
            token = self.token
            if stop_at_end and token.kind == EOF:
                return
            if (token.kind in ("NAME", "do") or self._awaited) and self._pass_foreign(token):
                continue
            before = len(self.steps)
            if self.advance():
                if self._quiet and any(step[0] in _FRESH_STARTS for step in self.steps[before:]):
                    self._quiet = False
            else:
                self._repair(token)
            if self.stack[2] and self.give_up_if_too_deep():
                return

    def _report(self, mistake: Mistake) -> None:
        if not self._quiet:
            self.mistakes.append(mistake)
        self._quiet = True

    def _repair(self, token: Token) -> None:
        if not self.steps:
            self._report(messages.stray(self))
            self._skip()
            self.is_done = self.token.starts_line or self.token.kind in (EOF, ";") or token.kind == ";"
            while self.is_done and self.token.kind == ";":
                self.number += 1
        elif token.kind in ("INVALID", "OPEN_STRING", "OPEN_COMMENT"):
            self._quiet = self._quiet and not token.starts_line
            self._report(messages.stray(self))
            self._skip()
        elif token.kind == EOF or (token.kind in s.DECLARING and token.starts_line):
            self._close_everything()
        elif not (self._mend_small(token) or (self._is_landmark(token) and self._fill_gap())):
            self._report(messages.unexpected(self))
            self._skip()

    def _is_landmark(self, token: Token) -> bool:
        return token.starts_line or token.kind in _LANDMARKS or token.kind in (")", "]")

    def _skip(self) -> None:
        """Drop the token, and the rest of its phrase unless reading can go on straight after it."""
        self.number += 1
        if self.steps and self._goes_on():
            return
        depth = int(self.stream[self.number - 1].kind in ("(", "["))
        while not self._is_landmark(token := self.token) or (
            depth and token.kind in (")", "]") and not token.starts_line
        ):
            depth += (token.kind in ("(", "[")) - (token.kind in (")", "]"))
            self.number += 1

    def _goes_on(self) -> bool:
        """Whether the next few tokens can be read as they are."""
        mark, went_on = self.mark(), True
        for _ in range(_TRIAL):
            went_on = self.advance()
            if not went_on or self.is_done or self.stack[3] == ";":
                break
        self.go_back(mark)
        return went_on

    def _mend_small(self, token: Token) -> bool:
        """Try one token in the place of this one, or one token more before it."""
        mark = self.mark()
        for terminal in messages.CONFUSED.get(token.kind, ()):
            if self.shift(terminal, token):
                self.number += 1
                fits = self._goes_on()
                self.go_back(mark)
                if fits:
                    self._report(messages.confused(self, terminal))
                    self.shift(terminal, token)
                    self.number += 1
                    return True
        if self._is_landmark(token):
            return False
        starts_statement = token.kind != "NAME" or self.stream[self.number + 1].kind in s.ASSIGNING | {
            "(",
            "[",
        }
        if starts_statement and token.is_word and self.accepts(END):
            fresh = RecoveringReader(self.automaton, self.readings, self.number)
            if fresh._goes_on():
                self._report(messages.missing(self, ";"))
                return self.finish()
        for terminal in (";", "NO_EXPRESSION", ")", "]", "then", ",", ".", "{"):
            if terminal == ";" and not (starts_statement and token.is_word):
                continue
            if terminal == "," and self.accepts(";") | self.accepts(END) and self.accepts("+"):
                continue
            if self.insert(terminal):
                fits = self._goes_on()
                self.go_back(mark)
                if fits:
                    self._report(messages.missing(self, terminal))
                    return self.insert(terminal) and self.advance()
        return False

    def _filler(self) -> str | None:
        if self.stack[3] in ("forall", "exists", "sum"):
            return "NAME"
        for terminal in (*_FILLERS, *_LAST_FILLERS):
            if self.accepts(terminal):
                return terminal
        return None

    def _fill_gap(self) -> bool:
        """Write the least that lets this token be read. A stray token closes no block."""
        mark, token = self.mark(), self.token
        fillers: list[str] = []
        while len(fillers) < _SHORT_GAP and (filler := self._filler()):
            closes_block = filler in (*_BLOCK_CLOSERS, ")") and (self.accepts(";") or self.accepts("skip"))
            if closes_block and token.kind not in s.CLOSERS | {"}", "else"}:
                break
            fillers.append(filler)
            self.insert(filler)
            if self.advance():
                self.go_back(mark)
                self._report(messages.missing(self, fillers[0]))
                for filler in fillers:
                    self.insert(filler)
                self.advance()
                self._quiet = not (token.starts_line or token.kind in _FRESH_STARTS | {"}"})
                return True
        self.go_back(mark)
        return False

    def _close_everything(self) -> None:
        comment_is_open = self.stream[self.number - 1].kind == "OPEN_COMMENT"
        blamed_block = False
        for _ in range(4 * len(self.steps) + _SHORT_GAP):
            if self.finish():
                return
            filler = self._filler()
            if filler is None:
                break
            if filler in _BLOCK_CLOSERS and not blamed_block and not comment_is_open:
                # A block left open is a mistake of its own, unless the text just stops short.
                blamed_block = True
                self._quiet = self._quiet and (self.stack[4] is None or not self.stack[4].text)
            if not self._quiet:
                self._report(messages.missing(self, filler))
            self.insert(filler)
        self.steps.clear()
        self.is_done = True

    def _pass_foreign(self, token: Token) -> bool:
        """Name a construct of another dialect, and read it as the nearest thing that IMP has."""
        word = token.text.lower()
        if word == self._awaited and (word != "while" or self.stack[3] == "}") and self.insert("end"):
            self._awaited = ""
            self._skip_heading()
            if word == "catch" and self.insert(";"):
                self._quiet = False
            return True
        if word not in s.FOREIGN and word != "do":
            return False
        following = self.stream[self.number + 1]
        if following.kind in s.ASSIGNING | {"[", ","} or token.text in self.readings.dialect.procedures:
            return False
        if word.startswith("el") and self.steps:
            return self._pass_else_if(token)
        if (word == "do" and self.accepts("do")) or not self._start_statement(token):
            return False
        if word == "do" and (following.kind != "{" or self.mistakes):
            return False
        self.mistakes.append(messages.foreign(token))
        if word in ("repeat", "try", "do"):
            self._awaited = {"repeat": "until", "try": "catch", "do": "while"}[word]
            self.shift("begin", token)
            self.number += 1
        elif word in ("for", "foreach", "loop"):
            self.shift("_CLOSED_WHILE" if self.readings.dialect.closed_bodies else "while", token)
            self._skip_heading()
            self.insert("NO_EXPRESSION")
        else:
            self.shift("NO_STATEMENT", token)
            self._skip_heading()
            if self.token.kind == "{":
                self._skip_block()
        self._quiet = True
        return True

    def _pass_else_if(self, token: Token) -> bool:
        closed = self.readings.dialect.closed_bodies
        if not self.shift("_CHAINED_ELSE" if closed else "else", token):
            return False
        self.mistakes.append(messages.foreign(token))
        self.number += 1
        return self.insert("if")

    def _start_statement(self, token: Token) -> bool:
        if self.accepts("skip"):
            return True
        return (token.starts_line or self.stack[3] == "}") and self.accepts(";") and self.insert(";")

    def _skip_heading(self) -> None:
        self.number += 1
        depth = 0
        while (token := self.token).kind != EOF and not token.starts_line:
            if depth == 0 and (token.kind in _LANDMARKS or token.kind == ")"):
                break
            depth += (token.kind == "(") - (token.kind == ")")
            self.number += 1

    def _skip_block(self) -> None:
        depth = 0
        while (token := self.token).kind != EOF and not (token.kind in s.DECLARING and token.starts_line):
            depth += (token.kind == "{") - (token.kind == "}")
            self.number += 1
            if depth == 0:
                break
