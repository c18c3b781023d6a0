import pytest

from imp_lsp.ide.definition import definition
from tests.support.loading import load_any


@pytest.mark.parametrize(
    "marked",
    [
        "procedure §f() { skip }\n¦f()",
        "x = inc¦(1)\nprocedure §inc(n) returns r { r = n + 1 }",
        "program §p { skip }\ninline ¦p",
        "function §f(n) = n\nassert ¦f(1) == 1",
        "procedure f(m, §n) returns r { r = ¦n }",
        "procedure f(n) returns §r ensures ¦r == 0 { r = 0 }",
        "assert forall §i. ¦i == i",
        "procedure f() { skip }\nprocedures { procedure §f() { skip } } in ¦f()",
        "procedure §f() { skip }\nx = ;\n¦f()",
        "x = 1; y = ¦x",
        "¦nowhere()",
        "¦",
    ],
)
def test_goes_from_the_cursor_to_the_declaration(marked):
    """¦ is the cursor, and § the place to go, if there is one."""
    program = load_any(marked.replace("§", "").replace("¦", ""))
    span = definition(program, marked.replace("§", "").index("¦"))
    assert (program.parsed.offsets(span)[0] if span else -1) == marked.replace("¦", "").find("§")
