"""Loops from ECG samples to labelled beats."""
