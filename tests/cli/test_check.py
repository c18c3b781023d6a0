import pytest

from imp_lsp.limits import FILE_BYTES
from tests.support.cli import imp

MISSPELT = "procedure inc(n) returns r { r = n + 1 }\nx = inx(1)\n"


def test_a_clean_file():
    assert imp("check", "-", stdin="x = 1") == (0, "Checked 1 file: no problems.\n", "")


def test_an_error_comes_with_its_source():
    status, out, _ = imp("check", "-", stdin=MISSPELT)
    assert status == 1
    assert out.startswith("error[undefined-procedure]: ")
    assert "2 | x = inx(1)\n  |     ^^^\n" in out
    assert out.endswith("Checked 1 file: 1 error.\n")


def test_json():
    [file] = imp("check", "-", "--json", stdin=MISSPELT).json["files"]
    [error] = file["diagnostics"]
    assert (file["path"], file["notation"]["bodies"]) == ("-", "open")
    assert "inx" in error.pop("message")
    place = {"line": 2, "column": 5, "endLine": 2, "endColumn": 8}
    assert error == {"code": "undefined-procedure", "severity": "error", **place}


def test_a_warning_is_no_finding():
    status, out, _ = imp("check", "-", stdin="a[1] = 2; a = a + 1")
    assert (status, out.splitlines()[-1]) == (0, "Checked 1 file: 1 warning.")


def test_a_folder_is_searched_and_an_unreadable_file_does_not_stop_the_rest(tmp_path):
    for name in ["a.imp", "week 2/é.while", "notes.txt", ".git/b.imp"]:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("x = 1")
    outcome = imp("check", tmp_path / "lost.imp", tmp_path, tmp_path / "a.imp", "--json")
    assert outcome.status == 2
    assert [(file["path"], "error" in file) for file in outcome.json["files"]] == [
        (str(tmp_path / "lost.imp"), True),
        (str(tmp_path / "a.imp"), False),
        (str(tmp_path / "week 2" / "é.while"), False),
    ]


def test_a_folder_with_nothing_to_check_is_not_a_success(tmp_path):
    status, _, err = imp("check", tmp_path)
    assert status == 2
    assert "no .imp or .while file" in err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_another_encoding_gives_the_same_result(encoding):
    text = "/* é */ " + MISSPELT
    saved = text.replace("\n", "\r\n").encode(encoding)
    assert imp("check", "-", stdin=saved) == imp("check", "-", stdin=text)


def test_a_file_past_the_limit_is_refused():
    status, _, err = imp("check", "-", stdin=b" " * (FILE_BYTES + 1))
    assert status == 2
    assert "5 MB" in err
