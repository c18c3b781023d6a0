"""From the tree to a checked program: names, sorts, the call graph and static errors."""
