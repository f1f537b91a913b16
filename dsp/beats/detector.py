"""The streaming beat detector. docs/reference/beats.md explains how it works."""

import math
import warnings
from collections import deque
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dsp.beat import Beat, Revision
from dsp.beats.lead import LeadDetector
from dsp.beats.lead_choice import LeadChoice
from dsp.beats.networks import trained_networks
from dsp.beats.quality import Second
from dsp.beats.rows import RowReader
from kernels.beats.state import NETWORKS, Records

FS_RANGE_HZ = (100.0, 4096.0)
# Those of several days in one call, yet bounded for a caller that never takes them.
_MOST_REVISIONS = 200_000
_MOST_STRETCH = 10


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
        if leads < 1:
            raise ValueError("An ECG has at least one lead.")
        self._fs_hz = fs_hz
        if networks is not None and networks.dtype != NETWORKS:
            message = "These weights are of an earlier detector, so the shipped ones are used."
            warnings.warn(message, stacklevel=2)
            networks = None
        networks = trained_networks() if networks is None else networks
        self._leads = [LeadDetector(fs_hz, networks) for _ in range(leads)]
        self._choice = LeadChoice(leads) if leads > 1 else None
        self._seconds: list[Second] = []
        self._detections: list[float] = []
        self._revisions: deque[Revision] = deque(maxlen=_MOST_REVISIONS)
        self._readers = [RowReader() for _ in range(leads)]

    @property
    def settled_t(self) -> float:
        """Every beat and second up to this time has been returned."""
        if self._choice is None:
            return self._leads[0].settled_t
        return math.floor(min(lead.settled_t for lead in self._leads))

    def feed(self, t: NDArray[np.float64], samples_mv: NDArray[np.float64]) -> list[Beat]:
        """Take samples, a column a lead, with their times in seconds; return the beats now decided.

        Raises
        ------
        ValueError
            If the shapes do not agree, or the times are not those of the rate.
        """
        t, samples_mv = self._checked(np.asarray(t), np.asarray(samples_mv))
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
        detections, self._detections = self._detections, []
        return detections

    def take_revisions(self) -> list[Revision]:
        """Second verdicts made since the last call, for `SlidingWindow.revise`."""
        revisions = list(self._revisions)
        self._revisions.clear()
        return revisions

    def _checked(self, t: NDArray[Any], samples_mv: NDArray[Any]) -> tuple[NDArray[Any], ...]:
        """The kernels do not check where they read and write."""
        count = len(self._leads)
        if samples_mv.ndim == 1 and count == 1:
            samples_mv = samples_mv[:, np.newaxis]
        is_table = t.ndim == 1 and samples_mv.ndim == 2
        if t.size and not (is_table and len(samples_mv) == len(t) and samples_mv.shape[1] >= count):
            raise ValueError(
                f"The samples must have a row for each of the {t.size} times and a column for each "
                f"of the {count} leads, not the shape {samples_mv.shape}."
            )
        if len(t) and not (np.isfinite(t[0]) and np.isfinite(t[-1]) and (t[1:] >= t[:-1]).all()):
            raise ValueError("The times must be finite, and never go back.")
        if (
            len(t) > 2
            and (t[-1] - t[0]) * self._fs_hz > _MOST_STRETCH * len(t)
            and np.median(np.diff(t)) * self._fs_hz > _MOST_STRETCH
        ):
            raise ValueError(f"The times must be in seconds, at about {self._fs_hz:g} Hz.")
        return t, samples_mv

    def _read(self, rows_by_lead: list[Records], *, ending: bool) -> list[Beat]:
        choice = self._choice
        if choice is None:
            beats, seconds, self._detections = self._readers[0].read(rows_by_lead[0])
            self._revisions += self._readers[0].revisions
            self._seconds += [
                Second(end_t, seen_t, second.quality, 0, (second,))
                for end_t, seen_t, second in seconds
            ]
            return beats
        for lead, rows in enumerate(rows_by_lead):
            beats, seconds, detections = self._readers[lead].read(rows)
            choice.add(lead, beats, seconds, self._readers[lead].revisions)
            if lead == choice.lead:
                self._detections = detections
        beats, chosen_seconds, revisions = choice.take(ending=ending)
        self._revisions += revisions
        self._seconds += chosen_seconds
        return beats
