"""A stream's ST, QT and breathing, every ten seconds and beside the patient's own baseline."""

import dataclasses
import re
from collections import Counter

import numpy as np

from drivers.stream import Chunk, EcgChunk, EcgLayout
from dsp.beat import Beat
from dsp.hrv.series import FloatArray
from dsp.waves.measures import TOO_FEW, TOO_WIDE, Measured, Shifts, Value, measure
from dsp.waves.tracker import Averaged, WaveTracker
from monitor.common.events import Shape, Shapes, WavesEvent

EVERY_S = 10
_QT = None
"""Among the leads' numbers, the key of QT's baseline."""
# So that a baseline is a whole average, made after the electrodes have settled.
_SETTLED = 4
_HIGHEST_CORNER_HZ = 0.1
_H10_FS_HZ, _H10_CORNER_HZ, _BITALINO_CORNER_HZ = 130.0, 0.7, 0.5


class Waves:
    def __init__(self, bed: str) -> None:
        self.breaths_per_min: float | None = None
        self.qrs_changes_mv: dict[str, float] = {}
        """How far each lead's QRS has moved from the baseline's, beyond what breathing does."""
        self._bed = bed
        self._layout: EcgLayout | None = None
        self.forget()

    def forget(self) -> None:
        """The next beats may be another patient's."""
        self.shifts = Shifts()
        self._begin_afresh()

    def _begin_afresh(self) -> None:
        self._tracker = WaveTracker()
        self._latest: tuple[float, Averaged] | None = None
        self._baselines: dict[int | None, tuple[float, Averaged]] = {}
        self._measured: dict[tuple[float, Shifts], Measured] = {}
        self._seen: Counter[int | None] = Counter()

    def add_signal(self, chunk: Chunk) -> None:
        if isinstance(chunk, EcgChunk) and len(chunk.t):
            if chunk.layout is not self._layout:
                if not (self._layout and _shape_of(chunk.layout) == _shape_of(self._layout)):
                    self._begin_afresh()
                self._layout = chunk.layout
            self._tracker.add_samples(chunk.t, chunk.samples_mv, chunk.layout.fs_hz)

    def add_beats(self, beats: list[Beat]) -> None:
        if beats:
            self._tracker.add_beats(beats)

    def set_baseline(self) -> bool:
        """To the latest averaged beat, if there is one. What that lacks is taken when it comes."""
        if self._latest:
            keys = self._keys_of(self._measure(self._latest))
            self._baselines = dict.fromkeys(keys, self._latest)
        return self._latest is not None

    def report(
        self, t: float, *, has_ecg: bool, withheld: str | None = None, bazett: bool = False
    ) -> WavesEvent | None:
        """Call every `EVERY_S`, once all beats up to `t` are in. Intervals alone give no event."""
        self._tracker.advance(t)
        per_min = None if withheld else self._tracker.breaths_per_min(t)
        self.breaths_per_min = per_min and round(per_min, 1)
        if not (self._layout and has_ecg):
            self._latest = None
            return None
        beat = None if withheld else self._tracker.averaged(t)
        self._latest = (t, beat) if beat else None
        kept_t = {taken_t for taken_t, _ in self._baselines.values()}
        self._measured = {key: each for key, each in self._measured.items() if key[0] in kept_t}
        now = self._latest and self._measure(self._latest)
        if now and self._latest:
            self._seen.update(keys := self._keys_of(now))
            settled = (key for key in keys if self._seen[key] >= _SETTLED)
            self._baselines = dict.fromkeys(settled, self._latest) | self._baselines
        return self._event(t, self._layout, now, withheld or TOO_FEW, bazett)

    def _measure(self, taken: tuple[float, Averaged]) -> Measured:
        key, calibrated = (taken[0], self.shifts), bool(self._layout and self._layout.calibrated)
        if key not in self._measured:
            self._measured[key] = measure(taken[1], self.shifts, calibrated=calibrated)
        return self._measured[key]

    @staticmethod
    def _keys_of(measured: Measured) -> list[int | None]:
        values = *enumerate(() if measured.is_wide else measured.st_mv), (_QT, measured.qt_ms)
        return [key for key, value in values if not isinstance(value, str)]

    def _event(
        self, t: float, layout: EcgLayout, now: Measured | None, why: str, bazett: bool
    ) -> WavesEvent:
        missing: dict[str, str] = {}
        then = {key: self._measure(taken) for key, taken in self._baselines.items()}

        def given(key: str, value: Value, decimals: int | None = None) -> float | None:
            if isinstance(value, str):
                missing[key] = value
                return None
            return round(value, decimals) + 0

        st_mv, changes_mv, self.qrs_changes_mv = {}, {}, {}
        for i, name in enumerate(layout.lead_names):
            level = _why_no_st(layout) or (now.st_mv[i] if now else why)
            if now and now.is_wide and i not in then and not isinstance(level, str):
                level = TOO_WIDE
            st_mv[name] = given(f"st_mv.{name}", level, 3)
            change = _change(level, then[i].st_mv[i] if i in then else None)
            changes_mv[name] = given(f"st_change_mv.{name}", change, 3)
            if now and i in then:
                extremes_mv = now.qrs_extremes_mv[i], then[i].qrs_extremes_mv[i]
                self.qrs_changes_mv[name] = _qrs_change_mv(*extremes_mv)
        if all(value is None for value in st_mv.values()):
            missing["st_mv"] = missing[f"st_mv.{layout.lead_names[0]}"]
        qtc = now.qtc_ms(bazett=bazett) if now else why
        intervals = {
            "qt_ms": now.qt_ms if now else why,
            "qtc_ms": qtc,
            "qtc_bazett_ms": now.qtc_ms(bazett=True) if now else why,
            "qtc_fridericia_ms": now.qtc_ms(bazett=False) if now else why,
            "qtc_change_ms": _change(qtc, then[_QT].qtc_ms(bazett=bazett) if _QT in then else None),
            "qrs_ms": now.qrs_ms if now else why,
            "pr_ms": now.pr_ms if now else why,
        }
        return WavesEvent(
            self._bed,
            float(t),
            st_mv,
            changes_mv,
            **{key: given(key, value) for key, value in intervals.items()},
            breaths_per_min=given("breaths_per_min", self.breaths_per_min or "no clear rate", 1),
            baseline_t=min((float(at_t) for at_t, _ in self._baselines.values()), default=None),
            missing=missing,
            shapes=self._shapes(layout, now, then),
        )

    def _shapes(
        self, layout: EcgLayout, now: Measured | None, then: dict[int | None, Measured]
    ) -> Shapes:
        shapes = Shapes({}, {})
        for i, name in enumerate(layout.lead_names):
            if now and self._latest and self._latest[1].weights[:, i].any():
                shapes.now[name] = Shape(self._latest[1].mv[i], now.places)
            if (key := i if i in then else _QT) in then:
                shapes.baseline[name] = Shape(self._baselines[key][1].mv[i], then[key].places)
        return shapes


def _shape_of(layout: EcgLayout) -> EcgLayout:
    return dataclasses.replace(layout, step_mv=None)


def _change(now: Value, baseline: Value | None) -> Value:
    if isinstance(now, str):
        return now
    return now - baseline if isinstance(baseline, float) else "no baseline yet"


def _qrs_change_mv(now_mv: FloatArray, baseline_mv: FloatArray) -> float:
    return max(float(np.abs(now_mv - baseline_mv).sum() - 0.1 * np.ptp(baseline_mv)), 0.0)


def _why_no_st(layout: EcgLayout) -> str | None:
    if not layout.calibrated:
        return "the gain is unknown"
    # Recordings and the files of apps do not name the filter, but these marks give it away.
    is_h10 = abs(layout.fs_hz - _H10_FS_HZ) < 1
    is_bitalino = all(re.fullmatch("A[1-6]", name) for name in layout.lead_names)
    corner_hz = layout.high_pass_hz or _H10_CORNER_HZ * is_h10 or _BITALINO_CORNER_HZ * is_bitalino
    return f"the device filters at {corner_hz:g} Hz" if corner_hz > _HIGHEST_CORNER_HZ else None
