"""From conditions to verdicts, with Z3."""

OVERRUN_SECONDS = 0.4  # Z3 can miss its own timeout; this much later its process is ended
# An attempt is allowed processor time, so that load does not change a verdict. By the clock, it may take
# this many times as long.
STRETCH = 3
