"""Trains the models. See docs/beats.md."""
