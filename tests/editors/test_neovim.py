"""The plugin in real Neovim."""

import subprocess
import sys
from contextlib import suppress

import pynvim
import pytest

from scripts.demo import neovim
from tests.support.loading import ROOT
from tests.support.processes import eventually


@pytest.fixture(scope="module")
def nvim(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cours d'été")
    command, environment = neovim(folder)
    with pytest.MonkeyPatch.context() as patch:
        for name, value in environment.items():
            patch.setenv(name, value)
        patch.chdir(folder)
        nvim = pynvim.attach("child", argv=[*command, "--embed", "--headless"])
    nvim.exec_lua("vim.notify = function(message) vim.g.told = message end")
    yield nvim
    with suppress(EOFError):
        nvim.quit()
    nvim.close()


def edit(nvim, name, *lines):
    nvim.command(f"silent only | edit! {nvim.funcs.fnameescape(name)}")
    nvim.current.buffer[:] = lines


def output(nvim, command):
    nvim.command(command)
    eventually(lambda: len(nvim.windows) == 2)
    return "\n".join(nvim.windows[1].buffer[:])


@pytest.mark.parametrize(
    ("name", "first_line", "filetype"),
    [("a.imp", "x = 1", "imp"), ("a.while", "x := 1", "imp"), ("b.imp", "IMPLEMENTATION b_i", "b")],
)
def test_file_types(nvim, name, first_line, filetype):
    edit(nvim, name, first_line)
    assert nvim.exec_lua("return (vim.filetype.match({ buf = 0 }))") == filetype


def test_run_takes_the_command_lines_options(nvim):
    edit(nvim, "à lire.imp", "program p { read k; x = n + a[1] + a[-1] + k }", "x = 0")
    assert "4321" in output(nvim, "ImpRun n=1 a=[0, 20] --set a[-1]=300 --input 4000 --entry p --check")


def test_a_refusal_is_shown(nvim):
    edit(nvim, "broken.imp", "x = ;")
    assert "1 error on line 1" in output(nvim, "ImpTrace")
    nvim.command("ImpRun five")
    assert "cannot read `five`" in nvim.vars["told"]


def test_cancelling_an_endless_run(nvim):
    edit(nvim, "endless.imp", "while (true) x = x + 1")
    nvim.command("ImpRun --max-steps 1000000000000000")
    nvim.command("ImpCancel")
    assert nvim.vars["told"] == "IMP: cancelled"
    eventually(lambda: nvim.exec_lua("return next(vim.lsp.get_clients()[1].requests) == nil"))
    assert len(nvim.windows) == 1


def test_the_demo_without_a_terminal():
    shown = subprocess.check_output([sys.executable, ROOT / "scripts" / "demo.py"], encoding="utf-8")
    diagnostics, hover, definition, run, trace = shown.replace("\n\n    ", "\n    ").strip().split("\n\n")
    assert "undefined-procedure" in diagnostics
    assert "wp:" in hover
    assert "sp:" in hover
    assert "procedure double(n)" in definition
    assert "10" in run
    assert "Assign" in trace
