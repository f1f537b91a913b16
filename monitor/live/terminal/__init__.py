"""A session without a window: its summary, its JSON lines, its log and its ending."""
