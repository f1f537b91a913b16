"""One patient's visits, computed alike and set side by side."""
