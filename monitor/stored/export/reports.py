"""The reports that the live windows would have made of given beats."""

from collections.abc import Iterable, Iterator

from dsp.beat import Beat
from dsp.hrv.parameters import IndexParameters
from dsp.hrv.window import SlidingWindow
from monitor.bed.long_window import LongWindow, Timing
from monitor.bed.windows import WINDOW_SPANS_S
from monitor.common.events import IndicesEvent


def reports_of(
    beats: Iterable[Beat], bed: str, parameters: IndexParameters, every_s: float, timing: Timing
) -> Iterator[IndicesEvent]:
    """They end with the last beat."""
    windows = {name: SlidingWindow(span_s, parameters) for name, span_s in WINDOW_SPANS_S.items()}
    long = LongWindow(bed, parameters, timing)
    t = every_s
    for beat in beats:
        while t < beat.t:
            for name, window in windows.items():
                report = window.report(t)
                yield IndicesEvent(bed, t, name, report.values, report.missing)
            yield from long.events(t)
            t += every_s
        for window in windows.values():
            window.add(beat)
        long.add(beat)
