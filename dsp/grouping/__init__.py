"""Sorts beats into groups of one shape and prematurity, for review. See docs/review.md."""
