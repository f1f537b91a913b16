"""Dangerous rhythms, judged each second from what every lead shows."""
