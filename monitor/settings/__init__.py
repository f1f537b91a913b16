"""The settings: one module a section, joined in `model`."""
