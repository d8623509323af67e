"""A table of raw cells, and what one cell may say: a number, a date or a known word."""
