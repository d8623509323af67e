"""The commands that only call the server or read files."""
