"""The jobs that run Z3, in a worker process and nowhere else. They take and give plain text and numbers.

Z3's Python package takes longer to import than most proofs take, and looks for its library in the
current folder first, which for a grader holds students' files. So this calls the library itself.
"""

import ctypes
import os
import sys
from importlib.machinery import PathFinder
from typing import Any

from imp_lsp.errors import UserError
from imp_lsp.prover import OVERRUN_SECONDS
from imp_lsp.workers.child import set_deadline

# A number is a numerator and a denominator. An array is some of its elements.
Model = tuple[list[tuple[int, int] | None], list[dict[int, int]]]
Answer = tuple[str, Model | None]

_QUICK_EFFORT = "400000"  # in Z3's own units, which do not depend on the machine
_NEAR_INDICES = range(-2, 14)
_MOST_INDICES = 200


def _load() -> ctypes.CDLL:
    name = {"win32": "libz3.dll", "darwin": "libz3.dylib"}.get(sys.platform, "libz3.so")
    package = PathFinder.find_spec("z3", [folder for folder in sys.path if folder])
    if package is None or not package.submodule_search_locations:
        raise UserError("the solver is missing: install the package `z3-solver`")
    library = ctypes.CDLL(os.sep.join([package.submodule_search_locations[0], "lib", name]))  # noqa: PTH118
    pointer, text = ctypes.c_void_p, ctypes.c_char_p
    signatures: list[tuple[Any, list[Any], Any]] = [
        (library.Z3_mk_context, [pointer], pointer),
        (library.Z3_del_context, [pointer], None),
        (library.Z3_set_error_handler, [pointer, pointer], None),
        (library.Z3_eval_smtlib2_string, [pointer, text], text),
        (library.Z3_global_param_set, [text, text], None),
        (library.Z3_global_param_reset_all, [], None),
    ]
    for function, parameters, result in signatures:
        function.argtypes, function.restype = parameters, result
    return library


_z3 = _load()


class _Session:
    """A context of its own, so that an answer does not depend on what was asked before."""

    def __init__(self, parameters: dict[str, str], seconds: float) -> None:
        _z3.Z3_global_param_reset_all()
        for name, value in {**parameters, "timeout": str(int(min(seconds, 1e6) * 1000) + 1)}.items():
            _z3.Z3_global_param_set(name.encode(), value.encode())
        self._context = _z3.Z3_mk_context(None)
        _z3.Z3_set_error_handler(self._context, None)

    def __enter__(self) -> "_Session":
        return self

    def __exit__(self, *exception: object) -> None:
        _z3.Z3_del_context(self._context)

    def say(self, commands: str) -> str:
        reply: bytes = _z3.Z3_eval_smtlib2_string(self._context, commands.encode())
        return reply.decode(errors="replace").strip()

    def check(self, script: str, command: str = "(check-sat)") -> str:
        """Z3 skips a command that it cannot read, so nothing may be concluded after one."""
        if "(error" in (reply := self.say(script)) and "cancel" not in reply and "limit" not in reply:
            raise RuntimeError(f"the solver did not accept a condition: {reply[:300]}")
        answer = "unknown" if "(error" in reply else self.say(command)
        return answer if answer in ("sat", "unsat") else "unknown"

    def numbers(self, terms: list[str]) -> list[tuple[int, int] | None] | None:
        if not terms:
            return []
        reply = self.say("".join([f'(eval {term} :completion true)(echo ";")' for term in terms]))
        if "(error" in reply:
            return None
        return [_number(part) for part in reply.replace('"', "").split(";")[:-1]]


def _number(text: str) -> tuple[int, int] | None:
    """From `3`, `(- 3)`, `2.0` or `(- (/ 1.0 3.0))`. An irrational has no value here."""
    words = text.replace("(", " ").replace(")", " ").split()
    digits = [word.removesuffix(".0") for word in words if word not in ("-", "/")]
    if not 1 <= len(digits) <= 2 or not all(each.isdigit() for each in digits):
        return None
    return (-1) ** words.count("-") * int(digits[0]), int(digits[1]) if len(digits) == 2 else 1


def refute_each(scripts: list[str], seconds: float) -> list[bool]:
    """Which of them a quick try shows to be unsatisfiable."""
    found = []
    with _Session({"smt.mbqi": "false", "rlimit": _QUICK_EFFORT}, seconds) as session:
        for script in scripts:
            set_deadline(seconds + OVERRUN_SECONDS)
            found.append(session.check(f"(push){script}") == "unsat")
            session.say("(pop)")
    return found


def solve(
    script: str,
    command: str,
    parameters: dict[str, str],
    numbers: list[str],
    arrays: list[str],
    seconds: float,
) -> Answer:
    """Unless it is `unsat`, also the values of these terms in the solver's model or best guess."""
    with _Session(parameters, seconds) as session:
        answer = session.check(script, command)
        if answer == "unsat":
            return answer, None
        set_deadline(seconds + OVERRUN_SECONDS)
        if (values := session.numbers(["0", *numbers])) is None:
            return answer, None
        named = [value[0] + step for value in values if value and value[1] == 1 for step in (0, -1, 1)]
        indices = list(dict.fromkeys([*_NEAR_INDICES, *named]))[:_MOST_INDICES]
        literals = [str(index) if index >= 0 else f"(- {-index})" for index in indices]
        rows = [session.numbers([f"(select {array} {at})" for at in literals]) or [] for array in arrays]
        elements = [{at: value[0] for at, value in zip(indices, row, strict=False) if value} for row in rows]
        return answer, (values[1:], elements)
