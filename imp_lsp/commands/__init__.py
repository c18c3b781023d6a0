"""The commands that the command line and the server share, with their JSON and text."""
