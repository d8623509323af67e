"""Delivery periods: their spellings, their lengths, and their place on the wall clock."""
