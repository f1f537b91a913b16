"""The guided walk and rest tests: their phases, what is entered, and their results."""
