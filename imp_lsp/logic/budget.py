"""A bound on work, since a formula can double with each statement."""

import sys


class OverBudget(Exception):
    """The formula is too large to work out within the budget."""


class Budget:
    """Counts tree nodes visited rather than time, so that every machine gives the same answer."""

    def __init__(self, nodes: int = sys.maxsize, largest: int = 50_000) -> None:
        self.left = nodes
        # The size past which a formula is not simplified: that writes shared parts out.
        self.largest = largest

    def spend(self, nodes: int = 1) -> None:
        self.left -= nodes
        if self.left < 0:
            raise OverBudget
