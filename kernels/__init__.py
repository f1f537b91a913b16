"""Compiled loops over arrays. State lives in arrays that the caller owns. Nothing is public."""

__all__: list[str] = []
