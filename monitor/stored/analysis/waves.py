"""ST, QT and breathing over a stored stream: as a bed recorded them, or measured now."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from drivers.recording.reader import Recording
from drivers.stream import Chunk, EcgChunk, StoredStream
from dsp.beat import Beat
from dsp.hrv.beat_table import Span
from dsp.hrv.series import FloatArray
from monitor.bed.alarms.wave_watch import WaveWatch
from monitor.bed.beats import BeatFinder
from monitor.bed.leads import keep_lead
from monitor.bed.pacing import Pacing
from monitor.bed.waves import EVERY_S, Waves
from monitor.common.events import as_dict
from monitor.common.words import NO_VALUE
from monitor.settings.alarms import AlarmLimits
from monitor.stored.edits.changes import Edit, Noise

ST = "st_mv."
_OTHERS = {
    "qt_ms": ("QT", "ms"),
    "qtc_ms": ("QTc", "ms"),
    "qrs_ms": ("QRS width", "ms"),
    "pr_ms": ("PR", "ms"),
    "breaths_per_min": ("Breathing", "/min"),
}
# Every ten seconds, a day's ECG would take three times as long to analyse.
_LONG_S, _LONG_EVERY_S = 3 * 3600, 60
_AVERAGED_S, _FORGOTTEN_S = 30, 180


class Quantity(NamedTuple):
    label: str
    unit: str

    @classmethod
    def of(cls, key: str) -> "Quantity":
        return cls(*_OTHERS[key]) if key in _OTHERS else cls(f"ST {key.removeprefix(ST)}", "mV")

    def text(self, value: float | None) -> str:
        if value is None:
            return NO_VALUE
        return f"{value:+z.2f}".replace("-", "−") if self.unit == "mV" else f"{value:.0f}"


class WaveCourse(NamedTuple):
    t: FloatArray
    values: dict[str, FloatArray]
    """By `st_mv.LEAD` and the other keys of the event. NaN where there is none."""
    reasons: dict[str, str]
    """The commonest for each that was ever withheld."""

    def summary(self, span: Span) -> dict[str, dict[str, Any]]:
        """Of the averages that lie mostly within the stretch."""
        middles_t = self.t - _AVERAGED_S / 2
        inside = (middles_t >= span.start_t) & (middles_t <= span.end_t)
        summary = {}
        for key, values in self.values.items():
            known = values[inside & np.isfinite(values)]
            ranks = (
                np.percentile(known, (50, 0, 100)).round(3).tolist() if len(known) else [None] * 3
            )
            summary[key] = dict(zip(("median", "lowest", "highest"), ranks, strict=True)) | {
                "measured_pct": round(100 * len(known) / max(int(inside.sum()), 1), 1),
                "reason": None if len(known) else self.reasons.get(key, "too few clean beats"),
            }
        return summary


class StoredWaves:
    """Pass the chunks through `watch`, and let it `hear` whatever their beat finder returns."""

    def __init__(self, stored: StoredStream | None, limits: AlarmLimits, lead: str | None) -> None:
        self.causes: dict[int, dict[str, str | None]] = {}
        """Of alarms, from each time at which they changed. Whoever uses one takes it away."""
        is_long = stored is not None and (stored.duration_s or 0) > _LONG_S
        self._every_s = _LONG_EVERY_S if is_long else EVERY_S
        self._limits, self._waves, self._watch = limits, Waves(""), WaveWatch(self._every_s)
        self._next_t, self._ecg_t = self._every_s, -math.inf
        self._t: list[float] = []
        self._values: defaultdict[str, dict[int, float]] = defaultdict(dict)
        self._reasons: defaultdict[str, Counter[str]] = defaultdict(Counter)
        if isinstance(stored, Recording) and lead is None:
            for event in stored.events("waves"):
                self._keep(event)
        self.is_recorded = bool(self._t)

    def watch(self, chunks: Iterable[Chunk]) -> Iterator[Chunk]:
        for chunk in chunks:
            if isinstance(chunk, EcgChunk) and len(chunk.t) and not self.is_recorded:
                if chunk.t[0] > self._ecg_t + _FORGOTTEN_S:
                    self._next_t = self._every_s * (int(chunk.t[0] // self._every_s) + 1)
                self._ecg_t = float(chunk.t[-1])
                self._waves.add_signal(chunk)
            yield chunk

    def hear(self, finder: BeatFinder, beats: list[Beat]) -> None:
        if beats and beats[0].t <= self._ecg_t + 1:
            self._waves.add_beats(beats)
        while (t := self._next_t) <= min(finder.settled_t, self._ecg_t + _FORGOTTEN_S):
            self._next_t += self._every_s
            event = self._waves.report(t, has_ecg=True, bazett=self._limits.qtc_bazett)
            before = self._watch.causes
            self._watch.see(event, self._waves.qrs_changes_mv, self._limits)
            if self._watch.causes != before:
                self.causes[t] = self._watch.causes
            if event:
                self._keep(as_dict(event))

    def course(self, edits: Iterable[Edit] = ()) -> WaveCourse | None:
        """So far, and safe from another thread. None without an ECG."""
        t = np.array(self._t[:])
        is_noise = np.zeros(len(t), np.bool_)
        for edit in edits:
            if isinstance(edit, Noise):
                is_noise |= (t > edit.t) & (t - _AVERAGED_S < edit.end_t)
        values = {}
        for key, known in self._values.copy().items():
            rows = np.array(list(known.copy().items())).reshape(-1, 2)
            rows = rows[rows[:, 0] < len(t)]
            values[key] = np.full(len(t), np.nan)
            values[key][rows[:, 0].astype(np.intp)] = rows[:, 1]
            values[key][is_noise] = np.nan
        counted = self._reasons.copy().items()
        reasons = {key: each.copy().most_common(1)[0][0] for key, each in counted if each}
        return WaveCourse(t, values, reasons) if len(t) else None

    def _keep(self, event: Mapping[str, Any]) -> None:
        levels = {ST + name: mv for name, mv in event["st_mv"].items()}
        for key, value in (levels | {key: event[key] for key in _OTHERS}).items():
            known = self._values[key]
            if value is None:
                self._reasons[key][event["missing"][key]] += 1
            else:
                known[len(self._t)] = value
        self._t.append(event["t"])


def measure_waves(
    stored: StoredStream, chunks: Iterable[Chunk], limits: AlarmLimits, lead: str | None
) -> StoredWaves:
    """For a caller that has no use for the beats."""
    waves, finder = StoredWaves(stored, limits, lead), BeatFinder(Pacing.recorded_in(stored))
    if not waves.is_recorded:
        for chunk in waves.watch(c if lead is None else keep_lead(c, lead) for c in chunks):
            waves.hear(finder, finder.feed(chunk))
        waves.hear(finder, finder.finish())
    return waves
