"""Turns a strap's packets into one stream: its ECG while that flows, and else its intervals.

The two are not synchronised, so only one is used at a time, with a gap between them.
"""

from drivers.bluetooth import pmd
from drivers.bluetooth.ecg import EcgTrack
from drivers.bluetooth.heart_rate import Measurement, parse_measurement
from drivers.bluetooth.intervals import IntervalTrack
from drivers.bluetooth.motion import MotionMeter
from drivers.reconnect import LinkError, Outbox, UnfitError
from drivers.stream import Status

# An interval of a slow heart takes seconds to end, and then waits for the next packet.
_INTERVAL_PATIENCE_S = 5.0
_ECG_PATIENCE_S = 2.5
_UNFIT_AFTER_PACKETS = 15
_UNFIT_AFTER_S = 10.0
_LAG_WARNING_S = 3.0
_LAG_LIMIT_S = 15.0
# The backlog after a stall of this computer is late too, but clears at once.
_LAG_PERSISTENCE_S = 3.0


class Receiver:
    """One lasts for all connections of a stream."""

    def __init__(self, outbox: Outbox) -> None:
        self.last_ecg_at: float | None = None
        """None while the intervals are in use."""
        self.motion_factor: float | None = None
        """None until the strap has said how its acceleration is scaled."""
        self.lacks_motion = False
        """The accelerometer is left off, as the link kept breaking."""
        self.connection_had_ecg = self.fell_behind = False
        self._intervals_are_a_problem = False
        self._outbox = outbox
        self._timeline = outbox.timeline
        self._intervals = IntervalTrack(self._timeline)
        self._ecg: EcgTrack | None = None
        self._motion: MotionMeter | None = None
        self._device = ""
        self._battery_pct: int | None = None
        self._why_intervals = ""
        self._ecg_hoped_for = False
        self._contact: bool | None = None
        self._gave_beats = False
        self._rate_only_packets, self._rate_only_since_at = 0, 0.0
        self._lagging_since_at: float | None = None
        self._lagging = False

    def connected(self, device: str, battery_pct: int | None) -> None:
        self._device, self._battery_pct = device, battery_pct
        self._contact = self._motion = None
        self.connection_had_ecg = self.fell_behind = False
        self._intervals = IntervalTrack(self._timeline)

    def use_intervals(
        self, why: str, *, ecg_hoped_for: bool = False, problem: bool = False
    ) -> None:
        """`why` completes the sentence "Using the strap's intervals"."""
        if self.last_ecg_at is not None:
            self._timeline.interrupt("no ECG")
            self._intervals = IntervalTrack(self._timeline)
        self.last_ecg_at = self._lagging_since_at = None
        self._why_intervals, self._ecg_hoped_for, self._lagging = why, ecg_hoped_for, False
        self._intervals_are_a_problem = problem
        self._timeline.patience_s = _INTERVAL_PATIENCE_S
        self._report()

    def expect_ecg(self, fs_hz: int) -> None:
        if self._ecg is None or self._ecg.layout.fs_hz != fs_hz:
            self._ecg = EcgTrack(self._timeline, float(fs_hz))

    def expect_motion(self, fs_hz: int) -> None:
        self._motion, self.motion_factor = MotionMeter(fs_hz), None

    def set_battery(self, battery_pct: int) -> None:
        self._battery_pct = battery_pct
        self._report()

    def take_heart_rate(self, packet: bytes, arrived_at: float) -> None:
        if self.last_ecg_at is not None:
            return
        measurement = parse_measurement(packet)
        if measurement:
            self._check_fitness(measurement, arrived_at)
            if measurement.contact != self._contact:
                self._contact = measurement.contact
                self._report()
            if not measurement.bpm or measurement.contact is False:
                self._timeline.begin(arrived_at)
        self._intervals.feed(measurement, arrived_at)

    def take_pmd(self, packet: bytes, arrived_at: float) -> None:
        if self._ecg and (frame := pmd.parse_ecg(packet)):
            self._take_ecg(self._ecg, frame, arrived_at)
        elif self._motion and self.motion_factor:
            frame = pmd.parse_acceleration(packet, self.motion_factor)
            if frame and (motion := self._motion.feed(frame)):
                self._timeline.emit(motion)

    def _take_ecg(self, track: EcgTrack, frame: pmd.Frame, arrived_at: float) -> None:
        first, self.last_ecg_at = self.last_ecg_at is None, arrived_at
        if first:
            self._gave_beats = self.connection_had_ecg = True
            self._timeline.interrupt("change to ECG")
            self._timeline.patience_s = _ECG_PATIENCE_S
            self._report()
        track.feed(frame, arrived_at)
        self._timeline.silence_reason = "no ECG"

        if track.lag_s < _LAG_WARNING_S:
            self._lagging_since_at = None
        elif self._lagging_since_at is None:
            self._lagging_since_at = arrived_at
        since_at = self._lagging_since_at
        lagging = since_at is not None and arrived_at - since_at > _LAG_PERSISTENCE_S
        if lagging and track.lag_s > _LAG_LIMIT_S:
            self._ecg, self.fell_behind = None, True
            raise LinkError(f"The ECG fell {track.lag_s:.0f} s behind: bring the strap nearer.")
        if lagging != self._lagging:
            self._lagging = lagging
            self._report()

    def _check_fitness(self, measurement: Measurement, arrived_at: float) -> None:
        self._gave_beats |= bool(measurement.rr_ms)
        senses_heart = measurement.bpm and measurement.contact is not False
        if self._gave_beats or self._ecg_hoped_for or not senses_heart:
            self._rate_only_packets = 0
            return
        if not self._rate_only_packets:
            self._rate_only_since_at = arrived_at
        self._rate_only_packets += 1
        if (
            self._rate_only_packets >= _UNFIT_AFTER_PACKETS
            and arrived_at - self._rate_only_since_at >= _UNFIT_AFTER_S
        ):
            raise UnfitError(
                f"{self._device} sends a heart rate but no beat-to-beat intervals, so it is unfit "
                "for variability: use a chest strap that sends RR intervals."
            )

    def _report(self) -> None:
        if self.last_ecg_at is None and self._contact is False:
            detail = "The strap has no skin contact: moisten its electrodes and tighten it."
        elif self.last_ecg_at is None:
            detail = f"Using the strap's intervals{self._why_intervals}."
        elif self._lagging:
            detail = "Using the strap's ECG, which arrives seconds late: bring the strap nearer."
        elif self.lacks_motion:
            detail = "Using the strap's ECG, without its accelerometer, as the link kept breaking."
        else:
            detail = "Using the strap's ECG."
        lacks_ecg = self._contact is False or self._intervals_are_a_problem
        problem = lacks_ecg if self.last_ecg_at is None else self._lagging
        self._outbox.report(Status("connected", detail, self._battery_pct, self._device, problem))
