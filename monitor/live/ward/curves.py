"""The plots of a remote bed, which are not on the wire, worked out from its beats."""

import dataclasses
import math
from collections.abc import Iterable

from dsp.beat import Beat
from dsp.hrv.curves import READ_FROM, Curves
from dsp.hrv.parameters import IndexParameters
from dsp.hrv.window import SlidingWindow
from monitor.bed.windows import WINDOW_SPANS_S
from monitor.common.events import BeatEvent, IndicesEvent


def with_curves(
    report: IndicesEvent, beats: Iterable[BeatEvent], start_t: float, parameters: IndexParameters
) -> IndicesEvent:
    """Add each curve that gives the bed's own numbers.

    None does after a late start or lost beats, or under other settings than the bed's.
    """
    if report.window not in WINDOW_SPANS_S:
        return report
    window = SlidingWindow(WINDOW_SPANS_S[report.window], parameters, start_t)
    for beat in beats:
        if start_t < beat.t <= report.t:
            window.add(Beat(beat.t, beat.seen_t, beat.label, beat.rr_ms, beat.nn, beat.corrected))
    ours = window.report(report.t, curves=True)
    curves = {
        name: getattr(ours.curves, name)
        for name, keys in READ_FROM.items()
        if all(_agree(ours.values[key], report.values[key]) for key in keys)
    }
    return dataclasses.replace(report, curves=Curves(**curves))


def _agree(ours: float | None, theirs: float | None) -> bool:
    if ours is None or theirs is None:
        return ours is theirs
    return math.isclose(ours, theirs, rel_tol=1e-6, abs_tol=1e-9)
