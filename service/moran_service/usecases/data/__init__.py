"""Changing and reading what is stored: markets, groups, curves and dated values."""
