"""Text that a device supplies."""

_LONGEST = 120


def printable(text: str) -> str:
    """Without padding, or control characters that a terminal would obey."""
    return "".join(filter(str.isprintable, text)).strip()[:_LONGEST]
