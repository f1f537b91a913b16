"""Work on what is stored: a recording, or any other file."""
