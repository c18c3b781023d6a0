"""How a command is told which unit is meant."""

from imp_lsp.analysis.program import Program, Unit
from imp_lsp.ide.units import is_entry


def entry_name(program: Program, unit: Unit) -> str | None:
    """Its name, with its line if the name alone leads to another unit. None if both do."""
    if is_entry(program, unit):
        return unit.name
    placed = f"{unit.name}@{program.parsed.line(unit.name_span)}"
    return placed if unit.name and program.entry(placed) is unit else None
