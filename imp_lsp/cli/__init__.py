"""The `imp` command line."""
