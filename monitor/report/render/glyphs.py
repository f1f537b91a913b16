"""The typeface of figures and PDFs, and what becomes of characters that it cannot show."""

import functools
import unicodedata
from pathlib import Path

import matplotlib
from matplotlib.ft2font import FT2Font

FAMILY = "DejaVu Sans"
_FOLDER = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
REGULAR_FILE = _FOLDER / "DejaVuSans.ttf"
BOLD_FILE = _FOLDER / "DejaVuSans-Bold.ttf"
_RIGHT_TO_LEFT = ("R", "AL", "RLE", "RLO", "RLI")
# Beyond it, a PDF's text can no longer be searched or copied.
_LAST_BASIC_CODE = 0xFFFF


def printable(text: str) -> str:
    """A character that would print as a box, or in the wrong order, becomes [U+4E2D].

    So nothing is dropped, and two codes that differ still differ on paper.
    """
    lines = unicodedata.normalize("NFC", text).splitlines()
    return "\n".join("".join(map(_shown, line)) for line in lines)


@functools.lru_cache(maxsize=4096)
def _shown(character: str) -> str:
    code = ord(character)
    if code in _codes() and unicodedata.bidirectional(character) not in _RIGHT_TO_LEFT:
        return character
    return " " if character.isspace() else f"[U+{code:04X}]"


@functools.cache
def _codes() -> frozenset[int]:
    regular, bold = (FT2Font(str(file)).get_charmap() for file in (REGULAR_FILE, BOLD_FILE))
    return frozenset(code for code in regular if code in bold and code <= _LAST_BASIC_CODE)
