"""Where things stand in a table: its header, each column's role, and the rows that are not data."""
