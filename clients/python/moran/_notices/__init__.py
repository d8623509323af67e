"""Warnings that a program can act on: what they hold, their codes, and how they reach it."""
