"""What a name stands for: a declaration with its contract and comment, a built-in, or a variable."""

import re

from imp_lsp.analysis.names import Name, NameKind
from imp_lsp.analysis.program import Program
from imp_lsp.ide.hover.blocks import Block, Code, Prose
from imp_lsp.limits import HOVER_FORMULA_CHARACTERS
from imp_lsp.syntax import tree as t
from imp_lsp.syntax.builtins import BUILTINS
from imp_lsp.syntax.printer import ELLIPSIS, show
from imp_lsp.syntax.source import Source

_VARIABLES = {
    NameKind.LOCAL: "local variable",
    NameKind.GLOBAL: "global variable",
    NameKind.PARAMETER: "parameter",
    NameKind.RESULT: "result",
    NameKind.BOUND: "bound variable",
    NameKind.LOGICAL: "logical variable",
}
_MOST_COMMENT_LINES = 40
_LINE_COMMENT = re.compile(r"(?://+|#+)\s*(.*)")
_BLOCK_COMMENTS = {"*/": "/*", "*)": "(*"}


def describe_name(program: Program, name: Name, unicode: bool | None) -> list[Block]:
    if name.target:
        comment = _comment_above(program.parsed.source, program.parsed.positions(name.target.span)[0])
        return [Code(_header(program, name.target, unicode), "imp"), *([Prose(comment)] if comment else [])]
    if name.kind is NameKind.BUILTIN:
        signature = BUILTINS[name.text]
        where = "Built in." if signature.in_programs else "Built in, for assertions only."
        return [
            Code(f"{name.text}({', '.join(signature.parameters)})", "imp"),
            Prose(f"{signature.meaning} {where}"),
        ]
    if name.kind not in _VARIABLES:
        return []
    text = f"{_VARIABLES[name.kind]}{f', {name.sort.value}' if name.sort else ''}"
    if name.kind is NameKind.LOGICAL:
        text += ". Only assertions name it, so it stands for any value."
    return [Prose(text, name.text)]


def _header(program: Program, target: t.Procedure | t.Function, unicode: bool | None) -> str:
    def shown(tree: t.Function | t.Clause) -> str:
        return show(tree, program.parsed.notation, limit=HOVER_FORMULA_CHARACTERS, unicode=unicode)

    def listed(variables: tuple[t.Var, ...]) -> str:
        return ", ".join([each.name + "[]" * each.sort.is_array for each in variables])

    if isinstance(target, t.Function):
        return shown(target)
    header = f"{target.insists.value + ' ' if target.insists else ''}{target.kind.value} {target.name}"
    if target.parameters or target.kind is not t.UnitKind.PROGRAM:
        header += f"({listed(target.parameters)})"
    if results := listed(target.results):
        header += f" returns {results}" if len(target.results) == 1 else f" returns ({results})"
    return "\n  ".join([header, *[shown(clause) for clause in target.clauses]])


def _comment_above(source: Source, start: tuple[int, int]) -> str:
    """The comment that has the lines straight above a declaration to itself, without its markers."""
    line, column = start
    if source.line_text(line)[: column - 1].strip():
        return ""
    above = [source.line_text(n).strip() for n in range(line - 1, max(line - 1 - _MOST_COMMENT_LINES, 0), -1)]
    lines: list[str] = []
    for text in above:
        if not (found := _LINE_COMMENT.fullmatch(text)) or found[1].startswith("imp:"):
            break
        lines.append(found[1])
    comment = "\n".join(reversed(lines or _block_comment(above))).strip()
    too_long = len(comment) > HOVER_FORMULA_CHARACTERS
    return comment[:HOVER_FORMULA_CHARACTERS] + ELLIPSIS if too_long else comment


def _block_comment(above: list[str]) -> list[str]:
    """Both the argument and the result list lines from the bottom up."""
    opener = _BLOCK_COMMENTS.get(above[0][-2:]) if above else None
    if not opener:
        return []
    lines = []
    for text in [above[0][:-2], *above[1:]]:
        lines.append(text.removeprefix(opener).strip("* \t"))
        if opener in text:
            return lines if text.startswith(opener) else []
    return []
