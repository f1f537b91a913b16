"""Rates that are too slow or too fast."""

from collections.abc import Sequence
from itertools import pairwise

from dsp.arrhythmia.artefact import contradicted
from dsp.arrhythmia.history import LeadHistory

SLOW_BEATS, FAST_BEATS = 5, 13
_TRUSTED_SHARE = 0.7
# A lead that is still for longer shows asystole, or has come off.
_LONGEST_WAIT_S = 8


def slow_bpm(end_t: int, leads: Sequence[LeadHistory], limit_bpm: float) -> float | None:
    """The rate over five beats, if it is under the limit and no clear lead shows more beats."""
    for lead in leads:
        # Most seconds need no closer look.
        recent_t = end_t - 60 * (SLOW_BEATS - 1) / limit_bpm
        if len(lead.beats) >= SLOW_BEATS and lead.beats[-SLOW_BEATS].t > recent_t:
            continue
        if not (span := _slow_span(end_t, lead)):
            continue
        start_t, until_t = span
        bpm = 60 * (SLOW_BEATS - 1) / (until_t - start_t)
        if bpm < limit_bpm and not any(
            sum(beat.trusted for beat in other.beats_between(start_t + 0.15, until_t - 0.15))
            >= SLOW_BEATS - 1
            for other in leads
            if other is not lead
        ):
            return bpm
    return None


def _slow_span(end_t: int, lead: LeadHistory) -> tuple[float, float] | None:
    """Of the last five beats; or, as an alarm should not wait for the fifth, of four and since."""
    beats = list(lead.beats)[-SLOW_BEATS:]
    # Beats may have gone unseen while the signal was missing.
    if len(beats) < SLOW_BEATS - 1 or beats[0].t < end_t - lead.in_view_s - 1:
        return None
    if beats[-1].t < end_t - _LONGEST_WAIT_S:
        return None
    if sum(not beat.trusted for beat in beats[-SLOW_BEATS + 2 :]) > 1:
        return None
    during = lead.last_seconds(end_t - int(beats[0].t))
    if sum(second.quality == "noisy" for second in during) > len(during) / 2:
        return None
    span = beats[0].t, beats[-1].t
    waiting = beats[1 - SLOW_BEATS].t, float(end_t)
    since = lead.last_seconds(end_t - int(beats[-1].t))
    if any(second.quality == "noisy" for second in since):
        return span if len(beats) == SLOW_BEATS and len(since) < 3 else None
    return (
        waiting if len(beats) < SLOW_BEATS or waiting[1] - waiting[0] > span[1] - span[0] else span
    )


def fast_bpm(
    end_t: int, leads: Sequence[LeadHistory], limit_bpm: float, since_t: float
) -> float | None:
    """The rate over 13 beats after `since_t`, if it is over the limit on a believable lead."""
    for lead in leads:
        if len(lead.beats) < FAST_BEATS or lead.beats[-1].t < end_t - 1:
            continue
        span_s = lead.beats[-1].t - lead.beats[-FAST_BEATS].t
        if span_s > 60 * FAST_BEATS / limit_bpm + 1 or lead.beats[-FAST_BEATS].t < since_t:
            continue
        beats = list(lead.beats)[1 - FAST_BEATS :]
        # Without the longest interval, one missed beat cannot hide the rate.
        span_s -= max(b.t - a.t for a, b in pairwise([lead.beats[-FAST_BEATS], *beats]))
        bpm = 60 * (len(beats) - 1) / span_s
        if (
            bpm > limit_bpm
            and sum(beat.trusted for beat in beats) >= _TRUSTED_SHARE * len(beats)
            and not contradicted(lead, leads, beats[0].t, beats[-1].t, 0.6 * FAST_BEATS)
        ):
            return bpm
    return None
