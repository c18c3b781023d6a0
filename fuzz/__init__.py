"""Fuzzing of the parsers, the analysis and the formatter; see docs/fuzzing.md."""
