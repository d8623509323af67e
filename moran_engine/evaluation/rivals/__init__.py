"""Simple forecasters that a model must beat to be worth its keep."""
