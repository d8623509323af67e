"""The Moran server, its workers and its command line."""
