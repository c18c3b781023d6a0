"""Time and memory on ten times the input, each in a process that has first done a tiny piece of work."""

import json
import subprocess
import sys
import tracemalloc
from pathlib import Path
from time import perf_counter

from benchmarks.editing import long_program, procedures
from imp_lsp.commands import trace
from imp_lsp.commands.contract import Request
from imp_lsp.commands.loading import program_from
from imp_lsp.commands.verify import verify_with
from imp_lsp.ide.hover import hover
from imp_lsp.limits import lift_python_limits
from imp_lsp.prover.solver import solver_pool

AT_MOST = 12
LINES = 500
ROUNDS = 3
SHAPES = {"procedures": lambda lines: procedures(lines // 20), "one long program": long_program}


def _check(text, pool):
    assert not program_from("a.imp", text).diagnostics


def _hover(text, pool):
    assert hover(program_from("a.imp", text), text.index("i + 1", len(text) // 2), markdown=True)


def _verify(text, pool):
    assert verify_with(pool, Request(program_from("a.imp", text), "a.imp", {})).ok


def _trace(text, pool):
    """Steps in proportion to the text, all of them shown."""
    endless = program_from("a.imp", "while (true) { i = i + 1; a[i mod 8] = i }")
    report = trace.execute(Request(endless, "a.imp", {"take": len(text) // 4, "maxSteps": len(text) // 4}))
    assert len(report.json["steps"]) == len(text) // 4


WORK = {"check": _check, "hover": _hover, "verify": _verify, "trace": _trace}


def measure():
    for name in WORK:
        for shape in list(SHAPES)[: 1 if name == "trace" else None]:
            small, large = [_costs(name, shape, lines) for lines in (LINES, 10 * LINES)]
            what = (
                "trace of ten times the steps"
                if name == "trace"
                else f"{name} of ten times the input, as {shape}"
            )
            yield f"time of {what}", large[0] / small[0], AT_MOST
            yield f"memory of {what}", large[1] / small[1], AT_MOST


def _costs(name, shape, lines):
    command = [sys.executable, "-m", __spec__.name, name, shape, str(lines)]
    return json.loads(subprocess.check_output(command, cwd=Path(__file__).parents[1]))


def _costs_here(name, shape, lines):
    """The least time, and the peak of Python's memory. The solver's own memory is not counted."""
    work, text = WORK[name], SHAPES[shape](lines)
    with solver_pool() as pool:
        work(SHAPES[shape](40), pool)
        times = []
        for _ in range(ROUNDS):
            start = perf_counter()
            work(text, pool)
            times.append(perf_counter() - start)
        tracemalloc.start()
        work(text, pool)
    return min(times), tracemalloc.get_traced_memory()[1]


if __name__ == "__main__":
    lift_python_limits()
    print(json.dumps(_costs_here(sys.argv[1], sys.argv[2], int(sys.argv[3]))))
