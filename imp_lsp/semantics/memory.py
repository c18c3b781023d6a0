"""The limits that bound the memory of an endless run."""

ARRAY_CELLS = 2_000_000
OUTPUT_LINES = 1_000_000
OUTPUT_CHARACTERS = 20_000_000
