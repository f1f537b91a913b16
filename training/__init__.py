"""Trains the models. See docs/reference/beats.md."""
