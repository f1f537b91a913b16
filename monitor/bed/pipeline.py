"""One bed's chunks in, its events out."""

import dataclasses
import math
from collections.abc import Iterable

from drivers.chunks import Signal
from drivers.oximetry import Oximetry
from drivers.stream import Chunk, EcgLayout, Gap, LinkState, Motion, Status
from dsp.beat import Beat
from dsp.beats.quality import Second
from dsp.hrv.series import NotMeasurableError
from dsp.waves.measures import Shifts
from monitor.bed.alarms.advisories import Advisories
from monitor.bed.alarms.bed_alarms import BedAlarms
from monitor.bed.alarms.setup import Values, change_text
from monitor.bed.alarms.wave_watch import WaveWatch
from monitor.bed.beats import BeatFinder
from monitor.bed.long_window import LongWindow, Timing
from monitor.bed.oxygen import Oxygen, Timed
from monitor.bed.pacing import Pacing
from monitor.bed.phases.guide import Guide
from monitor.bed.revising import Revising
from monitor.bed.standby import NOT_WATCHED, Standby
from monitor.bed.waves import EVERY_S, Waves
from monitor.bed.windows import Windows
from monitor.common.events import (
    BeatEvent,
    Event,
    GapEvent,
    MotionEvent,
    SetupEvent,
    StatusEvent,
    Update,
    VitalsEvent,
    WavesEvent,
)
from monitor.settings.model import Settings

_TOLD_OF_GAP_S = 10


class Pipeline:
    """Beats, vitals and indices come in order of time, however the stream was cut into chunks.

    A report for time `t` waits until every beat up to `t` has its label.
    """

    def __init__(
        self,
        bed: str,
        settings: Settings,
        every_s: float,
        *,
        curves: bool,
        exercise: bool = False,
        timing: Timing | None = None,
        guide: Guide | None = None,
        pacing: Pacing | None = None,
        oximetry: Iterable[Timed] = (),
    ) -> None:
        """`pacing` and `oximetry` are what a recording says, for its replay."""
        parameters = settings.indices.parameters()
        if guide and guide.is_walk:
            # As in the test's result, and in the study that it is set beside.
            parameters = dataclasses.replace(parameters, anchor_limit_pct=math.inf)
        self._bed = bed
        self._every_s = every_s
        self._guide = guide
        self._exercise = exercise
        self._pacing = pacing or Pacing()
        self._finder = BeatFinder(self._pacing)
        self._windows = Windows(bed, parameters, guide, curves=curves)
        self._long = LongWindow(bed, parameters, timing or Timing())
        self._alarms = BedAlarms(bed, settings.alarms, exercise=exercise)
        if self._alarms.limits.paced:
            self._pacing.set(0.0, paced=True)
        self._standby: Standby | None = None
        self._setup_is_told = False
        self._advisories = Advisories(bed, settings.advisories)
        self._seconds: dict[int, tuple[Second, EcgLayout | None]] = {}
        self._revising = Revising(bed)
        self._waves = Waves(bed)
        self._oxygen = Oxygen(bed, oximetry)
        self._has_ecg = False
        self._state: LinkState = "connecting"
        self._next_second = 1
        self._reports = 0
        self._next_report_t = every_s
        self._baseline_wanted = False

    @property
    def now_t(self) -> float:
        return round(self._finder.now_t, 6)

    def feed(self, chunk: Chunk) -> Update:
        standby = self._standby
        if standby is None or not isinstance(chunk, Signal):
            return self._feed(chunk)
        if not (isinstance(chunk, Gap) or len(chunk.t)) or not (gap := standby.gap_for(chunk)):
            return Update(self._bed, None, [])
        update = self._feed(gap)
        if standby.is_over:
            self._standby = None
            if standby.saw_heart:
                update.events.append(self._setup("Monitoring resumed, as a heart was seen"))
        return update

    def set_limits(self, changes: Values) -> Update:
        """`changes` has settings of `AlarmLimits`. Raises `ValueError` for one out of range."""
        old = self._alarms.limits
        new = old.model_validate(old.model_dump() | dict(changes)).in_order(changes.keys())
        self._alarms.limits = new
        if new.paced != self._pacing.holds_at(self.now_t):
            self._pacing.set(self.now_t, paced=new.paced)
        return Update(self._bed, None, [self._setup(change_text(old, new))] if new != old else [])

    def set_standby(self, wanted: bool) -> Update:
        if wanted == self._in_standby:
            return Update(self._bed, None, [])
        if self._standby and not wanted:
            self._standby.is_over = True
            return Update(self._bed, None, [self._setup("Monitoring resumed")])
        events = self._forget_heart()
        self._standby = Standby(self.now_t, paced=self._alarms.limits.paced)
        self._waves.forget()
        events += self._alarms.stand_down(self.now_t)
        return Update(self._bed, None, [*events, self._setup("Standby")])

    def relearn(self) -> Update:
        """An arrest alarm still stands until an organised rhythm is seen."""
        events = self._forget_heart()
        return Update(self._bed, None, [*events, self._setup("Rhythm learnt afresh")])

    def set_wave_baseline(self) -> Update:
        if not self._waves.set_baseline():
            sentence = "No ST and QT baseline was set, as there is no averaged beat now."
            return Update(self._bed, None, [self.notice(sentence, problem=True)])
        self._alarms.waves = WaveWatch()
        return Update(self._bed, None, [self._setup("ST and QT baseline set")])

    def move_points(self, shifts: Shifts) -> Update:
        self._waves.shifts = shifts
        words = "Points moved: ISO {:+g}, J {:+g} and T end {:+g} ms".format(*shifts)
        return Update(self._bed, None, [self._setup(words if any(shifts) else "Points reset")])

    @property
    def _in_standby(self) -> bool:
        return self._standby is not None and not self._standby.is_over

    def _forget_heart(self) -> list[Event]:
        events = self._advance(self._finder.forget(), self._finder.now_t)
        self._alarms.forget_heart()
        return self._advised(events)

    def _setup(self, change: str | None) -> SetupEvent:
        self._setup_is_told = True
        limits = self._alarms.limits
        values = limits.model_dump(exclude={"paced"})
        points, standby = self._waves.shifts._asdict(), self._in_standby
        return SetupEvent(self._bed, self.now_t, values, limits.paced, standby, change, points)

    def _feed(self, chunk: Chunk) -> Update:
        first_setup = None if self._setup_is_told else self._setup(None)
        beats = self._finder.feed(chunk)
        self._waves.add_signal(chunk)
        if isinstance(chunk, Gap) and chunk.reason == NOT_WATCHED:
            events = self._advance(beats, min(chunk.t + _TOLD_OF_GAP_S, chunk.end_t))
            self._leap_to(chunk.end_t - _TOLD_OF_GAP_S)
            events += self._advance([], self._finder.settled_t)
        else:
            events = self._advance(beats, self._finder.settled_t)
        bed, now_t = self._bed, self.now_t
        match chunk:
            case Status(state=state, battery_pct=battery_pct):
                self._state = state
                events.append(StatusEvent.of(bed, now_t, chunk))
                events += self._alarms.see_sample_rate(now_t, chunk.measured_fs_hz)
                if battery_pct is not None:
                    events += self._alarms.see_battery(now_t, battery_pct)
            case Gap(t, end_t, reason):
                events.append(GapEvent(bed, round(t, 6), round(end_t, 6), reason))
            case Motion(level_g, cadence_per_min):
                events.append(MotionEvent(bed, now_t, level_g, cadence_per_min))
                self._alarms.see_steps(now_t, cadence_per_min)
        if (paced := self._pacing.holds_at(now_t)) != self._alarms.limits.paced:
            events += self.set_limits({"paced": paced}).events
        if first_setup:
            events.insert(isinstance(chunk, Status), first_setup)
        return Update(bed, chunk, self._advised(events), self._finder.qrs_t)

    def finish(self, end_t: float | None = None, problem: str | None = None) -> Update:
        """End the stream, at `end_t` if it was cut short there."""
        events = self._advance(self._finder.finish(end_t), self._finder.now_t)
        self._revise(math.inf, events)
        events += self._guide.finish() if self._guide else []
        self._state = "ended"
        events.append(self.notice(problem, problem=problem is not None))
        return Update(self._bed, None, self._advised(events))

    def hear_oximeter(self, reading: Oximetry) -> None:
        self._oxygen.hear(self.now_t, reading)

    def want_baseline(self) -> None:
        """Make the next report the baseline. Safe from any thread."""
        self._baseline_wanted = True

    def notice(self, detail: str | None, *, problem: bool) -> StatusEvent:
        return StatusEvent(self._bed, self.now_t, self._state, detail, problem=problem)

    def _advised(self, events: list[Event]) -> list[Event]:
        """The events, each followed by the advisories that it raises or clears."""
        if self._exercise:  # the published limits are for rest
            return events
        return [both for event in events for both in (event, *self._advisories.see(event))]

    def _advance(self, beats: list[Beat], settled_t: float) -> list[Event]:
        events: list[Event] = [*self._guide.advance(self.now_t)] if self._guide else []
        for second in self._finder.seconds:
            if second.end_t >= self._next_second:
                self._seconds[second.end_t] = second, self._finder.layout
        self._revising.waiting += self._finder.revisions
        self._waves.add_beats(beats)
        self._alarms.add(beats)
        for beat in beats:
            while min(self._next_second, self._next_report_t) < beat.t:
                self._tick(events)
            self._revising.add(beat)
            events += self._windows.add(beat)
            self._long.add(beat)
            events.append(
                BeatEvent(
                    self._bed,
                    beat.t,
                    beat.label,
                    beat.rr_ms,
                    beat.seen_t,
                    beat.is_nn,
                    beat.corrected,
                )
            )
        while min(self._next_second, self._next_report_t) <= settled_t:
            self._tick(events)
        return events

    def _leap_to(self, t: float) -> None:
        self._next_second = max(self._next_second, math.ceil(t))
        self._reports = max(self._reports, math.floor(t / self._every_s))
        self._next_report_t = round((self._reports + 1) * self._every_s, 6)

    def _revise(self, t: float, events: list[Event]) -> None:
        if self._revising.waiting:
            due, told = self._revising.take(t)
            if due:
                self._windows.revise(due)
                self._long.revise(due)
                events += told

    def _tick(self, events: list[Event]) -> None:
        """Add the next vitals or the next reports, whichever is due first."""
        if self._next_second <= self._next_report_t:
            self._end_second(events)
        else:
            self._report(events)

    def _end_second(self, events: list[Event]) -> None:
        t = self._next_second
        self._next_second += 1
        self._revise(t, events)
        second, layout = self._seconds.pop(t, (Second(t, t, "missing"), None))
        alarms, was_stuck = self._alarms, self._alarms.is_stuck
        if self._standby is None:
            events += alarms.see(
                second, calibrated=bool(layout and layout.calibrated), others=self._oxygen.causes
            )
            events += alarms.patterns
        if was_stuck and not alarms.is_stuck:
            # The windows hold the repeats from before it was known.
            self._windows.restart(t)
        bpm = alarms.hr_bpm and round(alarms.hr_bpm, 1)
        lead = layout.lead_names[second.lead] if layout and second.lead is not None else None
        self._has_ecg = bool(second.leads) or (self._has_ecg and second.quality == "missing")
        waves = self._measure_waves(t) if t % EVERY_S == 0 else None
        rates = alarms.ventricular_per_min, self._waves.breaths_per_min if bpm else None
        oximetry = self._oxygen.judge(t, bpm, alarms.limits.low_spo2_pct)
        if self._standby:
            self._oxygen.rest()
            oximetry = None
        spo2_pct = oximetry.spo2_pct if oximetry else None
        events.append(
            vitals := VitalsEvent(self._bed, float(t), bpm, second.quality, lead, *rates, spo2_pct)
        )
        events += filter(None, (oximetry, waves))
        self._windows.see(vitals, oximetry)

    def _measure_waves(self, t: int) -> WavesEvent | None:
        alarms, waves = self._alarms, self._waves
        withheld = "no organised rhythm" if alarms.arrest else "standby" if self._standby else None
        bazett = alarms.limits.qtc_bazett
        event = waves.report(t, has_ecg=self._has_ecg, withheld=withheld, bazett=bazett)
        alarms.waves.see(event, waves.qrs_changes_mv, alarms.limits)
        return event

    def _report(self, events: list[Event]) -> None:
        t = self._next_report_t
        withheld = "the patient is paced" if self._pacing.holds_at(t) else None
        withheld = "the signal is stuck" if self._alarms.is_stuck else withheld
        withheld = "no organised rhythm" if self._alarms.arrest else withheld
        events += self._windows.report(t, withheld)
        if self._baseline_wanted:
            self._baseline_wanted = False
            try:
                events += self._windows.take_baseline()
            except NotMeasurableError as error:
                events.append(self.notice(f"No baseline was taken: {error}.", problem=True))
        events += self._long.events(t)
        self._reports += 1
        self._next_report_t = round((self._reports + 1) * self._every_s, 6)
