"""The fast runner: IMP translated to Python's own syntax tree, and tested against the rules."""
