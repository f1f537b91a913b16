"""The intervals in Suunto's logs: `.sml` from Moveslink, and `.sdf` from Training Manager."""

import math
import re
from pathlib import Path

from drivers.address import Address
from drivers.files import sections
from drivers.files.chunking import summed_intervals
from drivers.files.common import HEART_RATE_ONLY, FileStream, UnreadableError
from drivers.files.dates import stated_start
from drivers.files.plain_xml import parse_xml

_ZONE = re.compile(r"(Z|[-+]00:?00)$")


def is_sml(text: str) -> bool:
    return text.lstrip().startswith("<") and bool(re.search(r"<sml[\s>]", text))


def is_sdf(text: str) -> bool:
    titles = re.findall(r"^\s*(\[\w+\])", text.upper().replace("\r", "\n"), re.MULTILINE)
    return "[HEADER]" in titles and ("[POINTS]" in titles or "[CUSTOM1]" in titles)


def open_sdf(path: Path, address: Address) -> FileStream:
    address.allow_only()
    start = stated_start(sections.parameters(path, "[HEADER]").get("starttime", ""))
    return sections.open_intervals(path, "[CUSTOM1]", "Suunto SDF", start)


def open_sml(path: Path, address: Address) -> FileStream:
    address.allow_only()
    with path.open("rb") as file:
        root = parse_xml(file, emptied=("Sample",))
    intervals: list[tuple[float, None]] = []
    for data in root.iterfind(".//R-R/Data"):
        if intervals:
            intervals.append((math.nan, None))
        intervals += [(_interval_ms(word), None) for word in (data.text or "").split()]
    if not any(rr_ms > 0 for rr_ms, _ in intervals):
        raise UnreadableError(f"{HEART_RATE_ONLY}; record with a chest belt")
    stamp = root.findtext(".//Header/DateTime", "").strip()
    return FileStream(
        path,
        "Suunto SML: intervals in ms.",
        lambda: summed_intervals(intervals),
        start_time=None if _ZONE.search(stamp) else stated_start(stamp),
    )


def _interval_ms(word: str) -> float:
    if not (word.isdecimal() and len(word) <= 6):
        raise UnreadableError(f"its R-R data has {word[:20]!r} where an interval in ms belongs")
    return float(word) or math.nan
