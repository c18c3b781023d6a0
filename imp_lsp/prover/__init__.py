"""From conditions to verdicts, with Z3."""
