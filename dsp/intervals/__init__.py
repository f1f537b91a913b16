"""Cleaning of sources that give intervals alone."""
