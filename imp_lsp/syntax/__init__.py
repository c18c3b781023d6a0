"""From bytes to the tree, and from the tree back to text."""
