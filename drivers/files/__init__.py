"""Readers of the files that devices and apps save. `formats` tells them apart by content."""
