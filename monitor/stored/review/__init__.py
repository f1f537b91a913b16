"""Going over a stored stream, and the edits made then. No Qt: see docs/reference/review.md."""
