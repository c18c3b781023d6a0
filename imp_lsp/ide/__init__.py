"""Editor features on plain data, one to a file."""
