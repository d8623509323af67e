"""Sharing the server's memory and processors between callers."""
