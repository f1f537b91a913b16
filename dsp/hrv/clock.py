"""Between stream time and the time on the wall."""

import math
from collections.abc import Iterator
from datetime import UTC, datetime, time, timedelta

from dsp.hrv.beat_table import Span

Hours = tuple[int, int]
"""From one hour of the day to a later one."""


def clock_at(start_time: datetime, t: float) -> datetime:
    """With a time zone on `start_time`, the clock follows its changes of daylight saving."""
    if start_time.tzinfo is None:
        return start_time + timedelta(seconds=t)
    return (start_time.astimezone(UTC) + timedelta(seconds=t)).astimezone(start_time.tzinfo)


def stream_t(start_time: datetime, moment: datetime) -> float:
    if start_time.tzinfo is None:
        return (moment - start_time).total_seconds()
    # Python subtracts two times of one zone by the wall clock.
    return moment.timestamp() - start_time.timestamp()


def next_t(start_time: datetime, time_of_day: time, from_t: float) -> float:
    """When the clock first shows this time, from `from_t` on."""
    today = clock_at(start_time, from_t).date()
    moments = (
        datetime.combine(day, time_of_day.replace(fold=fold), start_time.tzinfo)
        for day in (today, today + timedelta(days=1))
        for fold in (0, 1)
    )
    return next(t for moment in moments if (t := stream_t(start_time, moment)) >= from_t)


def daily_spans(start_time: datetime, hours: Hours, within: Span) -> Iterator[Span]:
    """The parts of a span that fall in these hours, a day at a time."""
    first_day = clock_at(start_time, within.start_t).date()
    for days in range(math.ceil((within.end_t - within.start_t) / 86400) + 2):
        day = first_day + timedelta(days=days)
        start_t, end_t = (
            stream_t(start_time, datetime.combine(day, time(hour), start_time.tzinfo))
            for hour in hours
        )
        if start_t < within.end_t and end_t > within.start_t:
            yield Span(max(start_t, within.start_t), min(end_t, within.end_t))
