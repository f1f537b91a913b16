"""The tachogram, and the curves behind the indices."""
