"""The guided walk and rest tests: conducting one, and its result."""
