"""The beat-to-beat intervals of a FIT activity, as Garmin and other watches log them."""

from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

from drivers.address import Address
from drivers.files.chunking import summed_intervals
from drivers.files.common import HEART_RATE_ONLY, FileStream, UnreadableError


def open_fit(path: Path, address: Address) -> FileStream:
    address.allow_only()
    if next(_intervals(path), None) is None:
        raise UnreadableError(f"{HEART_RATE_ONLY}; turn on the watch's logging of HRV")
    return FileStream(
        path,
        "FIT activity: intervals in ms.",
        lambda: summed_intervals(_intervals(path)),
        start_time=_start_time(path),
    )


def _messages(path: Path) -> Iterator[Any]:
    import fitdecode  # type: ignore[import-untyped]

    try:
        with fitdecode.FitReader(
            path,
            check_crc=fitdecode.CrcCheck.DISABLED,
            error_handling=fitdecode.ErrorHandling.IGNORE,
        ) as reader:
            yield from (frame for frame in reader if frame.frame_type == fitdecode.FIT_FRAME_DATA)
    except fitdecode.FitEOFError:
        return  # A watch whose battery died leaves a file that is good as far as it goes.
    except OSError:
        raise
    except Exception as error:  # fitdecode meets damage with whatever its parsing raises.
        raise UnreadableError(f"its FIT data is damaged ({error})") from error


def _intervals(path: Path) -> Iterator[tuple[float, float | None]]:
    """Each interval in ms, with the time of the watch's latest record, which shows its pauses."""
    stamp_s = None
    for message in _messages(path):
        if message.name in ("record", "event"):
            stamp_s = message.get_raw_value("timestamp", fallback=stamp_s)
        elif message.name == "hrv":
            values = message.get_raw_value("time", fallback=None)
            # The array is padded with invalid values, which come as None.
            for rr_ms in values if isinstance(values, tuple) else (values,):
                if rr_ms:
                    yield float(rr_ms), stamp_s


def _start_time(path: Path) -> datetime | None:
    """The local time of the first record; a FIT file tells its zone only at its end."""
    start = None
    for message in _messages(path):
        stamp = message.get_value("timestamp", fallback=None)
        if start is None and message.name == "record":
            start = stamp
        local = message.get_value("local_timestamp", fallback=None)
        if message.name == "activity" and all(
            isinstance(x, datetime) for x in (start, stamp, local)
        ):
            shifted: datetime = start + (local - stamp)
            return shifted.replace(tzinfo=None)
    return None
