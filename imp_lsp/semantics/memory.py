"""The limits that bound the memory of an endless run."""

ARRAY_CELLS = 5_000_000
SHOWN_CELLS = 2_000  # of each array, in a step of a trace or when a run stops at a limit
OUTPUT_LINES = 1_000_000
OUTPUT_CHARACTERS = 20_000_000
