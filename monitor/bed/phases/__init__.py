"""The timing of a guided test at a bed: its phases, and what is entered in them."""
