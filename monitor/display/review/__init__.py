"""The review window. docs/review.md is its manual."""
