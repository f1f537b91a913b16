"""The indices at rest beside those of now."""
