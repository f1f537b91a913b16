"""The stretch of signal that is kept around an alarm or a marker. No Qt."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drivers.stream import EcgLayout, FloatArray
from monitor.common.events import BeatEvent
from monitor.display.state.trace import Trace

# An alarm comes up to ten seconds after its cause, and the rhythm before that matters too.
BEFORE_S, AFTER_S = 18.0, 12.0


class Strip(NamedTuple):
    beats: list[BeatEvent]
    layout: EcgLayout | None
    """None with intervals alone."""
    t: FloatArray
    mv: NDArray[np.float32]
    """A row for each lead."""

    @property
    def size_bytes(self) -> int:
        return self.t.nbytes + self.mv.nbytes


def cut_strip(at_t: float, trace: Trace | None, beats: Iterable[BeatEvent]) -> Strip:
    from_t, to_t = at_t - BEFORE_S, at_t + AFTER_S
    near = [beat for beat in beats if from_t <= beat.t <= to_t]
    if trace is None:
        return Strip(near, None, np.zeros(0), np.zeros((0, 0), np.float32))
    leads = [trace.samples(lead, from_t, to_t) for lead in range(len(trace.layout.lead_names))]
    mv = np.array([mv for _, mv in leads], np.float32)
    return Strip(near, trace.layout, leads[0][0].copy(), mv)
