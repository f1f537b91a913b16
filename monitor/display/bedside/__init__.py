"""The monitor's own window, on the beds of a session."""
