"""The review window. docs/reference/review.md is its manual."""
