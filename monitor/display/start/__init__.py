"""The start window: choose a source and a patient without the command line."""
