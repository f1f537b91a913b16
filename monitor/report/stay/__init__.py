"""The report of a bedside stay or a Holter file."""
