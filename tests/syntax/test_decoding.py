import pytest

from imp_lsp.errors import UserError
from imp_lsp.syntax.decoding import decode

TEXT = "// café\r\nx := 2 × y\r\n"


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode("windows-1252"),
        *[
            (mark + TEXT).encode(encoding)
            for mark in ("", "\ufeff")
            for encoding in ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
        ],
    ],
)
def test_a_file_is_read_and_written_in_its_own_encoding(data):
    decoded = decode(data)
    assert decoded.text == TEXT
    assert decoded.encode(TEXT) == data


@pytest.mark.parametrize(
    "data", [b"\x89PNG\r\n\x1a\n\0\0\0\r", bytes(64), b"\xff\xfex", b" " * 5_000_001], ids=range(4)
)
def test_what_is_not_a_program_is_refused_by_name(data):
    with pytest.raises(UserError, match=r"^a\.imp is"):
        decode(data, "a.imp")


def test_a_character_that_the_encoding_lacks():
    with pytest.raises(UserError, match="∧"):
        decode(TEXT.encode("windows-1252")).encode("∧")
