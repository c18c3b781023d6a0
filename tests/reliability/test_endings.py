"""Ctrl-C, a closed pipe and a full disk end a command cleanly, and its workers with it."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.reliability.commands import COMMANDS, words_for
from tests.support.cli import IMP
from tests.support.processes import children_of, eventually, is_running

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs signals, named pipes and ps")

COUNTING = "i = 0; while (i < 3) @invariant i <= 3 { i = i + 1 }; assert i == 3"
CUBES = "x > 0 && y > 0 && z > 0 && x * x * x + y * y * y == z * z * z"  # keeps the solver busy
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}


def started(*words, **streams):
    # A test run started in the background ignores Ctrl-C, and would pass that on.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return subprocess.Popen([*IMP, *map(str, words)], **PIPES | streams)
    finally:
        signal.signal(signal.SIGINT, inherited)


def press_ctrl_c(process, awaited=None):
    """`awaited` is our end of a pipe that the process reads."""
    process.send_signal(signal.SIGINT)
    if awaited is not None:
        try:
            process.wait(5)
        except subprocess.TimeoutExpired:
            # Python acts on a signal that comes just before a blocking call only when that call returns.
            awaited.close()


def interrupt(process, awaited=None):
    press_ctrl_c(process, awaited)
    assert process.communicate() == (b"", b"error: interrupted\n")
    assert process.returncode == 130


def saved(path, text):
    path.write_text(text)
    return path


@pytest.mark.parametrize("command", COMMANDS)
def test_a_closed_pipe(tmp_path, command):
    reading, writing = os.pipe()
    os.close(reading)
    with started(*words_for(command, saved(tmp_path / "a.imp", COUNTING)), stdout=writing) as process:
        os.close(writing)
        # A worker shares this stream, so it ends only once they all have.
        assert process.stderr.read() == b""
    assert process.returncode == 141


@pytest.mark.parametrize("command", COMMANDS)
def test_ctrl_c_while_the_file_is_read(tmp_path, command):
    os.mkfifo(path := tmp_path / "a.imp")
    with started(*words_for(command, path)) as process, path.open("w") as pipe:
        interrupt(process, pipe)


@pytest.mark.parametrize(("command", "files"), [("verify", 1), ("verify", 2), ("proof", 1), ("equiv", 2)])
def test_ctrl_c_ends_the_solver(tmp_path, command, files):
    texts = [f"if ({CUBES}) r = 1", "skip"] if command == "equiv" else [f"assert !({CUBES})"] * files
    paths = [saved(tmp_path / f"{number}.imp", text) for number, text in enumerate(texts)]
    with started(command, *paths, "--timeout", 1_000) as process:

        def solvers():
            workers = children_of(process.pid)
            return workers if command == "equiv" or files == 1 else [*filter(children_of, workers)]

        workers = eventually(solvers)
        workers += [solver for worker in workers for solver in children_of(worker)]
        interrupt(process)
    eventually(lambda: not any(map(is_running, workers)))


def test_ctrl_c_that_also_ended_the_reader(tmp_path):
    os.mkfifo(path := tmp_path / "a.imp")
    with started("run", path, "--json") as process, path.open("w") as pipe:
        process.stdout.close()
        press_ctrl_c(process, pipe)
        assert (process.stderr.read(), process.wait()) == (b"", 130)


@pytest.mark.parametrize(
    ("program", "imported", "words", "said"),
    [
        ("cli", "imp_lsp.commands.check", ["check", "-"], b"error: interrupted\n"),
        ("server", "imp_lsp.server.factory", [], b""),
    ],
)
def test_ctrl_c_while_an_import_makes_a_class(program, imported, words, said):
    script = f"""
import sys
from imp_lsp.{program}.main import main

class Interrupted:
    def __set_name__(self, owner, name):
        raise KeyboardInterrupt

    def find_spec(self, name, *where):
        if name == {imported!r}:
            type("Made", (), dict(member=self))

sys.meta_path.insert(0, Interrupted())
sys.exit(main())
"""
    ended = subprocess.run([sys.executable, "-c", script, *words], input=b"", capture_output=True)
    assert (ended.returncode, ended.stderr) == (130, said)


@pytest.mark.parametrize("ending", ["ctrl-c", "pipe"])
def test_the_debugger(ending):
    body = b'{"seq": 1, "type": "request", "command": "threads"}'
    with started("debug", stdin=subprocess.PIPE, bufsize=0) as process:
        if ending == "pipe":
            process.stdout.close()
        process.stdin.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))
        if ending == "ctrl-c":
            process.stdout.read(1)
            press_ctrl_c(process, process.stdin)
        found = process.stderr.read(), process.wait()
    assert found == ((b"", 141) if ending == "pipe" else (b"error: interrupted\n", 130))


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_a_full_disk(tmp_path, flags):
    path = saved(tmp_path / "a.imp", COUNTING)
    with Path("/dev/full").open("w") as full, started("run", path, *flags, stdout=full) as process:
        assert process.stderr.read() == b"error: [Errno 28] No space left on device\n"
    assert process.returncode == 2
