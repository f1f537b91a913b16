"""The full view of one bed."""
