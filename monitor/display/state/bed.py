"""What is known of one bed, and which of it may still be shown. No Qt."""

import dataclasses
import functools
import math
from collections import defaultdict, deque

import numpy as np

from drivers.stream import Chunk, EcgChunk, Gap, IntervalChunk
from monitor.bed.alarms.setup import switched_off
from monitor.bed.mistiming import Mistiming, mistimed_detail
from monitor.bed.waves import EVERY_S
from monitor.common.alarm_catalogue import ALARMS
from monitor.common.events import (
    BASELINE,
    AlarmEvent,
    BeatEvent,
    Event,
    IndicesEvent,
    MarkerEvent,
    MotionEvent,
    OximetryEvent,
    PatternEvent,
    PhaseEvent,
    RevisionEvent,
    SetupEvent,
    StatusEvent,
    Update,
    VitalsEvent,
    WavesEvent,
)
from monitor.display.state.alarm_log import AlarmLog, Entry
from monitor.display.state.phase import Phase
from monitor.display.state.playhead import Playhead
from monitor.display.state.steadiness import Steadiness
from monitor.display.state.trace import Trace
from monitor.settings.display import DisplaySettings

TREND_S = 900.0
UNWATCHED = "the heart is not being watched"
_TREND_STEP_S = 5.0
# Five minutes at 300 bpm.
_BEATS_KEPT = 1500
# Four hours.
_WAVES_KEPT = 1440
# A lost packet or two is a break in the trace, not a lost signal.
_LOST_AFTER_S = 2.0
# Longer than any step from one sample to the next.
_SAMPLE_SLACK_S = 0.05
# Vitals wait for labels, which in a slow rhythm can take five seconds.
_CURRENT_FOR_S = 7.0
# By then the bed's own alarm for a lost signal should have come.
_UNEXPLAINED_S = 5.0


class BedState:
    """Fed with a bed's updates, in bounded memory. Widgets only read it."""

    def __init__(self, bed: str, settings: DisplaySettings) -> None:
        self.phase = Phase.WAITING
        self._steadiness = Steadiness()
        self.revision = 0
        """Grows whenever anything but the trace may look different."""
        self.now_t = 0.0
        self.head_t = 0.0
        """The stream time that the sweep has reached."""
        self.has_data = False
        self.trace: Trace | None = None
        """None before the first ECG, and while the source gives intervals alone."""
        self.beats: deque[BeatEvent] = deque(maxlen=_BEATS_KEPT)
        self.status = StatusEvent(bed, 0.0, "connecting")
        """The latest of the link, with the battery and device last heard of."""
        self.notice: str | None = None
        """The latest word from elsewhere, such as the recorder."""
        self.problem: str | None = None
        """Stays until the user dismisses it. One of the link is in `status`, while it lasts."""
        self.lead_in_use: str | None = None
        self.baseline: IndicesEvent | None = None
        """The indices at rest, with which later ones are compared."""
        self.test_phases: list[PhaseEvent] = []
        """Of a guided test, or around the latest baseline."""
        self.setup: SetupEvent | None = None
        """None until the bed tells it, which one of an earlier release never does."""
        self.alarms = AlarmLog(settings.alarm_rest_s)
        self.mistiming = Mistiming()
        self._settings = settings
        self._untroubled_s = 0.0
        self._playhead = Playhead()
        self._link_heard = False
        self._heard_s = 0.0
        self._signal_t = 0.0
        self._vitals: VitalsEvent | None = None
        self.oximetry: OximetryEvent | None = None
        """The latest, however old; None without an oximeter."""
        self._waves: WavesEvent | None = None
        self.wave_history: deque[WavesEvent] = deque(maxlen=_WAVES_KEPT)
        self._motion: MotionEvent | None = None
        self._indices: dict[str, IndicesEvent] = {}
        self._trends: defaultdict[str, deque[tuple[float, dict[str, float | None]]]] = defaultdict(
            functools.partial(deque, maxlen=round(TREND_S / _TREND_STEP_S))
        )
        self._phase_at_end: Phase | None = None
        self._rewound = False

    @property
    def intervals_alone(self) -> bool:
        return self.has_data and self.trace is None

    @property
    def in_standby(self) -> bool:
        return self.setup is not None and self.setup.standby

    @property
    def alarms_off(self) -> list[str]:
        """The labels of those that were switched off."""
        off = switched_off(self.setup.limits) if self.setup else ()
        return [ALARMS[name].label for name in off]

    @property
    def vitals(self) -> VitalsEvent | None:
        return self._vitals if self._is_current(self._vitals) else None

    @property
    def waves(self) -> WavesEvent | None:
        return self._waves if self._is_current(self._waves, EVERY_S) and self.trace else None

    @property
    def spo2_pct(self) -> float | None:
        """An oximeter goes on while the heart's own signal is lost."""
        event = self.oximetry
        is_heard = self.phase in (Phase.RUNNING, Phase.LOST, Phase.RECONNECTING)
        return (
            event.spo2_pct if event and is_heard and self.now_t - event.t < _CURRENT_FOR_S else None
        )

    @property
    def breaths_per_min(self) -> float | None:
        return self.vitals.breaths_per_min if self.vitals else None

    @property
    def motion(self) -> MotionEvent | None:
        return self._motion if self._is_current(self._motion) else None

    def indices(self, window: str) -> IndicesEvent | None:
        """The current report, or the final one of a stream that was sound to its end."""
        final = self.phase is Phase.ENDED and self._phase_at_end is Phase.RUNNING
        return self._indices.get(window) if final or self.phase is Phase.RUNNING else None

    def trend(self, window: str, key: str) -> list[tuple[float, float]]:
        """Times and values, NaN where there was none."""
        return [
            (t, math.nan if (value := values.get(key)) is None else value)
            for t, values in self._trends[window]
            if t >= self.now_t - TREND_S
        ]

    def apply(self, update: Update, wall_s: float) -> None:
        if update.chunk is not None:
            self._apply_chunk(update.chunk, wall_s)
        if self.trace:
            for t in update.qrs_t:
                self.trace.add_detection(t)
        for event in update.events:
            if isinstance(event, StatusEvent):
                self._apply_status(event, wall_s, from_link=update.chunk is not None)
            else:
                if self.mistiming.see(event):
                    self._take_back_numbers()
                self._apply_event(self.mistiming.shown(event))
            self.revision += 1
        self.alarms.keep_strips(self.now_t, self.beats)

    def advance(self, wall_s: float) -> None:
        """Call once a frame, with or without updates."""
        self.head_t = self._playhead.advance(wall_s)
        if self.trace:
            self.trace.forget_old_marks(self.now_t)
        phase = self._phase(wall_s)
        if phase is not self.phase:
            self.phase = phase
            self.revision += 1
        self._watch_for_silence(wall_s)
        self.alarms.remind(wall_s)

    def dismiss_problem(self) -> None:
        self.problem = None
        self.revision += 1

    def rewind_to_last_moment(self) -> None:
        """From now on, present an ended stream as it was just before its end."""
        self._rewound = True
        self.alarms.undo_end_all()

    def _take_back_numbers(self) -> None:
        """The sample rate was wrong before that could be measured."""
        shown = self.mistiming.shown
        self._vitals = self._vitals and shown(self._vitals)
        self.baseline = self.baseline and shown(self.baseline)
        self._indices = {window: shown(report) for window, report in self._indices.items()}
        self._trends.clear()
        self._waves = self._waves and shown(self._waves)
        self.wave_history.clear()
        self.beats = deque(map(shown, self.beats), _BEATS_KEPT)
        for entry in self.alarms.entries:
            entry.detail = mistimed_detail(entry.name, entry.detail)

    def _watch_for_silence(self, wall_s: float) -> None:
        """The bed's alarms run on its data, so they cannot tell when that stops coming."""
        alarms = self.alarms
        if not self.phase.is_trouble:
            self._untroubled_s = wall_s
        overdue = self.phase is Phase.SILENT or wall_s - self._untroubled_s >= _UNEXPLAINED_S
        if not overdue or alarms.is_active("signal_lost") or alarms.is_active("lead_off"):
            alarms.end("no_data", self.now_t)
        else:
            self._raise("no_data", UNWATCHED)

    def _is_current(self, event: Event | None, every_s: float = 0) -> bool:
        running = self.phase is Phase.RUNNING
        return running and event is not None and self.now_t - event.t < _CURRENT_FOR_S + every_s

    def _phase(self, wall_s: float) -> Phase:
        if self._phase_at_end:
            return self._phase_at_end if self._rewound else Phase.ENDED
        if self.in_standby:
            return Phase.STANDBY
        if not self.has_data:
            return Phase.WAITING
        if self.status.state == "reconnecting":
            return Phase.RECONNECTING
        if self.status.state == "offline":
            return Phase.OFFLINE
        if self.now_t - self._signal_t >= _LOST_AFTER_S:
            return Phase.LOST
        return Phase.SILENT if wall_s - self._heard_s > self._settings.silence_s else Phase.RUNNING

    def _apply_chunk(self, chunk: Chunk, wall_s: float) -> None:
        if isinstance(chunk, Gap):
            end_t = chunk.end_t
            self._heard_s = wall_s if self.in_standby else self._heard_s
            if self.trace:
                self.trace.add_gap()
        elif isinstance(chunk, EcgChunk | IntervalChunk) and len(chunk.t):
            end_t = float(chunk.t[-1])
            self.has_data, self._heard_s = True, wall_s
            if isinstance(chunk, EcgChunk):
                self._apply_ecg(chunk)
            else:
                self.trace, self._signal_t = None, end_t
        else:
            return
        # A stream that is joined in the middle did not come in one lump.
        from_t = chunk.t if isinstance(chunk, Gap) else float(chunk.t[0])
        self._playhead.arrive(wall_s, max(self.now_t, from_t - _SAMPLE_SLACK_S), end_t)
        self.now_t = end_t

    def _apply_ecg(self, chunk: EcgChunk) -> None:
        if self.trace is None or self.trace.layout != chunk.layout:
            self.trace = Trace(chunk.layout, self._settings.baseline_hz)
            self.alarms.fill_from(self.trace)
            self.revision += 1
        elif chunk.t[0] - self.now_t > _SAMPLE_SLACK_S:
            # The window fell so far behind that its mailbox overflowed.
            self.trace.add_gap()
        self.trace.add_chunk(chunk)
        with_signal = chunk.t[np.isfinite(chunk.samples_mv).any(axis=1)]
        if len(with_signal):
            self._signal_t = float(with_signal[-1])

    def _apply_event(self, event: Event) -> None:
        match event:
            case BeatEvent():
                self.beats.append(event)
                if self.trace:
                    self.trace.add_beat(event.t, event.label)
            case RevisionEvent():
                event.apply_to(self.beats)
                if self.trace:
                    self.trace.relabel_beat(event.t, event.label)
            # A stream cut short between two intervals reports a last second that it never had.
            case VitalsEvent() if event.t < self.now_t + _SAMPLE_SLACK_S:
                self._vitals = event
                self.lead_in_use = event.lead or self.lead_in_use
            case IndicesEvent() if event.window == BASELINE:
                self.baseline = event
            case PhaseEvent():
                earlier = [phase for phase in self.test_phases if phase.name != event.name]
                self.test_phases = [*earlier, event]
            case IndicesEvent():
                self._indices[event.window] = event = self._steadiness.shown(event)
                trend = self._trends[event.window]
                if not trend or event.t - trend[-1][0] >= _TREND_STEP_S:
                    trend.append((event.t, event.values))
            case OximetryEvent():
                self.oximetry = event
            case WavesEvent():
                self._waves = event
                self.wave_history.append(dataclasses.replace(event, missing={}, shapes=None))
            case MotionEvent():
                self._motion = event
            case PatternEvent():
                self.alarms.count(event)
            case SetupEvent():
                self.setup = event
                if event.change:
                    marker = MarkerEvent(event.bed, event.t, event.change)
                    self.alarms.add(marker, self.trace, self.lead_in_use)
            case AlarmEvent() | MarkerEvent():
                self.alarms.add(event, self.trace, self.lead_in_use)
                if self.trace and isinstance(event, MarkerEvent):
                    self.trace.add_marker(event.t, event.text)

    def _apply_status(self, event: StatusEvent, wall_s: float, *, from_link: bool) -> None:
        known = self.status
        if event.problem and not from_link:
            self.problem = event.detail
        if from_link:
            self._link_heard = True
            self.status = dataclasses.replace(
                event,
                battery_pct=known.battery_pct if event.battery_pct is None else event.battery_pct,
                device=event.device or known.device,
            )
        elif self._link_heard or event.problem:
            self.notice = event.detail or self.notice
        else:
            # Word of the preparations gives way to the link's own.
            self.status = event
        if event.state == "ended" and self._phase_at_end is None:
            # The last chunk may be old only because the end took long to report.
            was_silent = self.phase is Phase.SILENT
            self._phase_at_end = self._phase(wall_s if was_silent else self._heard_s)
            self._playhead.finish()
            self.alarms.end_all(self.now_t)
            self._tell_of_end(event)

    def _tell_of_end(self, event: StatusEvent) -> None:
        if event.problem and self.has_data:
            self._raise("stopped", event.detail)

    def _raise(self, name: str, detail: str | None) -> None:
        if not self.alarms.is_active(name):
            self.alarms.begin(Entry.of_screen(name, self.now_t, detail), self.trace)
