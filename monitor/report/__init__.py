"""Reports, as PDF and as HTML that needs no other file."""
