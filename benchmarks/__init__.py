"""Speed, as ratios from one run. A module here with a `measure()` is a benchmark.

`measure()` gives a list of (what was measured, the ratio, the most that it may be).
"""
