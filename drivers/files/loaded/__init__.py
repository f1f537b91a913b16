"""Formats that a library loads whole. Each library is imported when its first file is opened.

`signals` turns what was loaded into chunks, and `variables` finds the heart's among named arrays.
"""
