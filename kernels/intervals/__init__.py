"""Loops that judge beat intervals by their timing."""
