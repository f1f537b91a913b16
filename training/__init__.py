"""Trains the beat detector's three networks. See docs/beats.md."""
