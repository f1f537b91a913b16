from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from monitor.common.words import length_text
from monitor.stored.review.clock import Clock


def test_the_clock_follows_a_change_of_daylight_saving():
    clock = Clock(datetime(2025, 3, 29, 22, 30, tzinfo=ZoneInfo("Europe/Madrid")))
    assert clock.moment(4 * 3600, day=True) == "30 Mar 03:30:00"
    ticks = [(t / 3600, text) for t, text in clock.ticks(0, 14 * 3600, 3)]
    assert ticks == [(1.5, "30 Mar"), (6.5, "06:00"), (12.5, "12:00")]


def test_without_a_date_or_a_start_none_is_made_up():
    undated = Clock(datetime(1985, 1, 1, 23, 0))
    assert (undated.beginning(), undated.moment(7200, day=True)) == ("23:00:00", "Day 2 01:00:00")
    assert (Clock(None).beginning(), Clock(None).moment(90_061.9)) == (None, "25:01:01")
    assert Clock(None).ticks(50, 130, 3) == [(60, "0:01:00"), (90, "0:01:30"), (120, "0:02:00")]


@pytest.mark.parametrize(
    ("seconds", "text"),
    [(0, "0 s"), (2.54, "2.5 s"), (59.6, "1 min"), (3725, "1 h 2 min"), (604_800, "7 d")],
)
def test_lengths(seconds, text):
    assert length_text(seconds) == text
