"""Sorts beats into groups of one shape and prematurity. See docs/reference/review.md."""
