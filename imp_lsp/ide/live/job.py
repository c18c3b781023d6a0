"""Verifying an editor's text. This runs in a worker, which keeps its caches and a solver of its own."""

from collections.abc import Sequence
from functools import cache

from imp_lsp.analysis.program import Program
from imp_lsp.commands.buffers import program_of
from imp_lsp.commands.verify import verdict_text
from imp_lsp.ide.live.results import Condition, FailingRun, UnitResult, moved_diagnostic
from imp_lsp.prover.cache import Cache, Recent
from imp_lsp.prover.solver import Cancelled, Solver, solver_pool
from imp_lsp.prover.verdict import Status, Verdict
from imp_lsp.prover.verify import Options, Verification
from imp_lsp.syntax.diagnostic import Diagnostic
from imp_lsp.syntax.span import Span
from imp_lsp.workers.child import is_cancelled, report_progress

_KEPT_CACHES = 8
_caches = Recent(_KEPT_CACHES)
_solver_pool = cache(solver_pool)


def verify_units(path: str, text: str, keys: Sequence[str], timeout: float) -> list[Diagnostic]:
    """Report a `UnitResult` for each key in turn, and give the warnings that belong to no unit."""
    _caches[path] = kept = _caches.get(path) or Cache()
    solver = Solver(_solver_pool(), kept, is_cancelled)
    program = program_of(path, text)
    verification = Verification(program, solver, Options(timeout))

    def in_file(span: Span) -> Span:
        return Span(*program.parsed.offsets(span))

    try:
        for key in keys:
            solver.stop_if_cancelled()
            report_progress(_result(program, verification.verdict(program.units[key])).moved(in_file))
        return [moved_diagnostic(each, in_file) for each in verification.warnings()]
    except Cancelled:
        return []


def _result(program: Program, verdict: Verdict) -> UnitResult:
    runs = [
        FailingRun(each.inputs or {}, each.input)
        for each in verdict.failures
        if each.status is Status.REFUTED
    ]
    return UnitResult(
        verdict.key,
        verdict.status.value,
        verdict_text(program, verdict),
        total=verdict.total,
        has_errors=verdict.has_errors,
        rests_on=tuple([program.units[key].name for key in verdict.rests_on]),
        failing_run=runs[0] if runs else None,
        diagnostics=tuple(verdict.diagnostics),
        conditions=tuple([Condition(c.kind.value, c.span, c.status.value) for c in verdict.conditions]),
    )
