"""Text that a device or a file supplies."""

_LONGEST = 120


def without_controls(text: str) -> str:
    return "".join(filter(str.isprintable, text))


def printable(text: str) -> str:
    """Without padding, or control characters that a terminal would obey."""
    return without_controls(text).strip()[:_LONGEST]
