"""Alarms in the window: the banner, the sounds and the history."""
