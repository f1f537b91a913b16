"""Pulse oximeters, which go beside the source of a bed."""
