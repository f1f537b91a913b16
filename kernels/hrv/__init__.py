"""Loops over beat intervals."""
