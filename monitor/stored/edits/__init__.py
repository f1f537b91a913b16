"""A user's corrections and notes, which every reader of a stored stream honours."""
