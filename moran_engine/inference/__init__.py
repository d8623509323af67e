"""Likelihood-free inference for the particle process."""
