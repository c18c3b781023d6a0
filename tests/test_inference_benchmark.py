"""The inference benchmark takes any folder, so it meets files that it cannot measure."""

import pytest

from benchmarks.inference import measure

BROKEN = "x = ; assert x == 0"


def test_a_file_with_errors_is_named_and_left_out(tmp_path, capsys):
    (tmp_path / "broken.imp").write_text(BROKEN)
    (tmp_path / "count.imp").write_text("i = 0; while (i < 5) i = i + 1; assert i == 5")
    [(what, _, _)] = measure(str(tmp_path))
    assert what.startswith("verify --infer (1 proved, 0 refuted, 0 open)")
    assert f"left out {tmp_path / 'broken.imp'}" in capsys.readouterr().err


def test_a_folder_with_nothing_to_measure_is_refused(tmp_path):
    (tmp_path / "broken.imp").write_text(BROKEN)
    with pytest.raises(SystemExit, match="no program to measure"):
        list(measure(str(tmp_path)))
