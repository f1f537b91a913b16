"""The beat-to-beat intervals of a FIT activity, as Garmin and other watches log them."""

import math
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

from drivers.address import Address
from drivers.files.chunking import summed_intervals
from drivers.files.common import HEART_RATE_ONLY, FileStream, UnreadableError

_SHORT_PAUSE_S = 7


def open_fit(path: Path, address: Address) -> FileStream:
    address.allow_only()
    if not any(rr_ms > 0 for rr_ms, _ in _intervals(path)):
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
    """Each interval in ms, with the watch's time if that has just been told; NaN for a break.

    While its timer is paused a watch writes no records, but many go on logging intervals. An old
    stamp would then fall behind them, and the next one would pass for a gap.
    """
    stamp_s = stopped_s = None
    logged_s = 0.0
    for message in _messages(path):
        if message.name in ("record", "event"):
            stamp_s = message.get_raw_value("timestamp", fallback=stamp_s)
            if not isinstance(stamp_s, int):
                stamp_s = None
            elif message.name == "event" and message.get_value("event", fallback="") == "timer":
                action = str(message.get_value("event_type", fallback=""))
                if action.startswith("stop") and stopped_s is None:
                    stopped_s, logged_s = stamp_s, 0.0
                elif action == "start" and stopped_s is not None:
                    unlogged_s = stamp_s - stopped_s - logged_s
                    # A longer loss shows in the stamps.
                    if not logged_s and 0 < unlogged_s <= _SHORT_PAUSE_S:
                        yield math.nan, None
                    stopped_s = None
        elif message.name == "hrv":
            values = message.get_raw_value("time", fallback=None)
            # The array is padded with invalid values, which come as None.
            for rr_ms in filter(None, values if isinstance(values, tuple) else (values,)):
                yield float(rr_ms), stamp_s
                stamp_s = None
                logged_s += rr_ms / 1000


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
