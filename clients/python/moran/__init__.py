"""The Python client of Moran."""
