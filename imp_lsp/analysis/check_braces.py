"""`{ x = 1 }` in a file that assigns with `=`: it looks like an assertion, and is an assignment."""

import re
from collections.abc import Iterator

from imp_lsp.syntax import tree as t
from imp_lsp.syntax.diagnostic import Diagnostic, Edit, Fix, Severity
from imp_lsp.syntax.node import Node, remembered
from imp_lsp.syntax.parsed import ParsedFile
from imp_lsp.syntax.terms import free_variables, substatements

_OPENER = re.compile(r"\{[ \t]*\Z")
_CLOSER = re.compile(r"[ \t]*\}")
_SIGN = re.compile(r"\s*=")
_WIDEST_GAP = 8
_MESSAGE = (
    "This file assigns with `=`, so these braces hold an assignment, not an assertion. "
    "Write `==` to assert it, or leave the braces out."
)


def braced_assignments(parsed: ParsedFile, part: Node) -> list[Diagnostic]:
    if parsed.notation.assign != "=" or parsed.is_theory or not isinstance(part, t.Procedure | t.Seq):
        return []
    body = part.body if isinstance(part, t.Procedure) else part
    return remembered(part, "braces", None, lambda: list(_search(parsed, body)))


def _search(parsed: ParsedFile, body: t.Stmt) -> Iterator[Diagnostic]:
    for group in substatements(body):
        if isinstance(group, t.Seq):
            # After nothing but assertions, a block may be the body of the `if` or the loop before them.
            stands_alone = group is body
            for statement in group.statements:
                if stands_alone or statement is group.statements[0]:
                    yield from _if_braced(parsed, statement)
                stands_alone |= not (isinstance(statement, t.Assert) and statement.outline)


def _if_braced(parsed: ParsedFile, statement: t.Stmt) -> Iterator[Diagnostic]:
    if not isinstance(statement, t.Assign) or len(statement.targets) > 1:
        return
    if statement.targets[0] in free_variables(statement.values[0]):
        return  # nobody asserts `x = x + 1`
    text, span = parsed.source.text, statement.span
    start, end = parsed.offsets(span)
    is_braced = _CLOSER.match(text, end) and _OPENER.search(text, max(start - _WIDEST_GAP, 0), start)
    if is_braced and (sign := _SIGN.match(text, parsed.offsets(statement.targets[0].span)[1])):
        at = span.start + sign.end() - start
        fix = Fix("Make it an assertion", (Edit(span._replace(start=at - 1, end=at), "=="),))
        yield Diagnostic("braced-assignment", _MESSAGE, span, Severity.WARNING, fixes=(fix,))
