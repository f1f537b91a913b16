"""Polar `.hrm` files, in which the S810 and RS800 hand over their intervals."""

from pathlib import Path

from drivers.address import Address
from drivers.files import sections
from drivers.files.common import HEART_RATE_ONLY, FileStream, UnreadableError
from drivers.files.dates import stated_start

_BEAT_TO_BEAT = "238"


def open_hrm(path: Path, address: Address) -> FileStream:
    address.allow_only()
    parameters = sections.parameters(path, "[Params]")
    if parameters.get("interval") != _BEAT_TO_BEAT:
        raise UnreadableError(f"{HEART_RATE_ONLY}; set the watch to record R-R")
    start = stated_start(f"{parameters.get('date', '')} {parameters.get('starttime', '')}")
    return sections.open_intervals(path, "[HRData]", "Polar HRM", start)
