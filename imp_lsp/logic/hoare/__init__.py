"""Hoare proofs: the tree, its builder, a checker that is independent of it, and the outline."""
