"""Going over a stored stream afterwards, and the edits made then. No Qt: see docs/review.md."""
