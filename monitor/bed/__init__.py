"""One bed: from its chunks to its events."""
