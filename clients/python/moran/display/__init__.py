"""Showing answers to people: tables, HTML, notation and a progress bar."""
