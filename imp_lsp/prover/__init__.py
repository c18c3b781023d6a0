"""From conditions to verdicts, with Z3."""

OVERRUN_SECONDS = 0.4  # Z3 can miss its own timeout; this much later its process is ended
