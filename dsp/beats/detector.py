"""The streaming beat detector. docs/beats.md explains how it works."""

import math
from collections import deque
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from dsp.beat import Beat, Label
from dsp.beats.lead import LeadDetector
from dsp.beats.lead_choice import LeadChoice
from dsp.beats.networks import trained_networks
from dsp.beats.quality import QUALITIES, LeadBeat, LeadSecond, Second
from kernels.beats.state import BEAT_ROW, LABELS, SIGHTING, Records

FS_RANGE_HZ = (100.0, 4096.0)


class _Row(NamedTuple):
    """The fields of `kernels.beats.state.ROW`, in their order."""

    kind: int
    t: float
    seen_t: float
    rr_ms: float
    code: int
    is_nn: bool
    trusted: bool
    atrial: float
    ventricular: float
    fibrillation: float
    noise: float
    size_mv: float
    slope_mv: float


class BeatDetector:
    """Finds, times and labels beats in an ECG of any gain and polarity, as it arrives.

    The beats do not depend on how the samples are cut into calls.
    """

    def __init__(self, fs_hz: float, leads: int = 1, networks: Records | None = None) -> None:
        if not FS_RANGE_HZ[0] <= fs_hz <= FS_RANGE_HZ[1]:
            raise ValueError(
                f"Beats cannot be timed in an ECG of {fs_hz:g} Hz; the rate must be from "
                f"{FS_RANGE_HZ[0]:g} to {FS_RANGE_HZ[1]:g} Hz."
            )
        networks = trained_networks() if networks is None else networks
        self._leads = [LeadDetector(fs_hz, networks) for _ in range(leads)]
        self._choice = LeadChoice(leads) if leads > 1 else None
        self._seconds: list[Second] = []
        self._sightings: list[float] = []
        self._unfiled: list[deque[LeadBeat]] = [deque() for _ in range(leads)]

    @property
    def settled_t(self) -> float:
        """Every beat and second up to this time has been returned."""
        settled_t = min(lead.settled_t for lead in self._leads)
        return math.floor(settled_t) if self._choice else settled_t

    def feed(self, t: NDArray[np.float64], samples_mv: NDArray[np.float64]) -> list[Beat]:
        """Take samples, a column a lead, with their times; return the beats now decided."""
        if not len(t):
            return []
        rows = [lead.feed(t, samples_mv[:, i]) for i, lead in enumerate(self._leads)]
        return self._read(rows, ending=False)

    def flush(self) -> list[Beat]:
        """At a gap or the end: return the beats that were waiting for their successors."""
        return self._read([lead.flush() for lead in self._leads], ending=True)

    def take_seconds(self) -> list[Second]:
        """The quality of each second that was completed since the last call."""
        seconds, self._seconds = self._seconds, []
        return seconds

    def take_sightings(self) -> list[float]:
        """The times of the QRS complexes first seen in the latest call."""
        sightings, self._sightings = self._sightings, []
        return sightings

    def _read(self, rows_by_lead: list[Records], *, ending: bool) -> list[Beat]:
        beats: list[Beat] = []
        choice = self._choice
        self._sightings = []
        for lead, rows in enumerate(rows_by_lead):
            for row in map(_Row._make, rows.tolist()):
                if row.kind == SIGHTING:
                    if not choice or lead == choice.lead:
                        self._sightings.append(row.t)
                elif row.kind == BEAT_ROW:
                    beat = self._beat(lead, row)
                    if choice:
                        choice.add_beat(lead, beat)
                    else:
                        beats.append(beat)
                else:
                    end_t, seen_t, second = (
                        int(row.t),
                        round(row.seen_t, 6),
                        self._second(lead, row),
                    )
                    if choice:
                        choice.add_second(lead, end_t, seen_t, second)
                    else:
                        self._seconds.append(Second(end_t, seen_t, second.quality, 0, (second,)))
        if choice:
            beats, seconds = choice.take(ending=ending)
            self._seconds += seconds
        return beats

    def _beat(self, lead: int, row: _Row) -> Beat:
        t, label = round(row.t, 6), cast(Label, LABELS[row.code])
        rr_ms = None if math.isnan(row.rr_ms) else round(row.rr_ms, 3)
        self._unfiled[lead].append(
            LeadBeat(t, label, rr_ms, row.trusted, row.ventricular, row.size_mv, row.slope_mv)
        )
        seen_t = round(row.seen_t, 6)
        return Beat(t, seen_t, label, rr_ms, row.is_nn, trusted=row.trusted, af_chance=row.atrial)

    def _second(self, lead: int, row: _Row) -> LeadSecond:
        unfiled, beats = self._unfiled[lead], []
        while unfiled and unfiled[0].t <= row.t:
            beats.append(unfiled.popleft())
        quality = QUALITIES[row.code]
        return LeadSecond(quality, row.noise, row.size_mv, row.ventricular, row.fibrillation, beats)
