"""The stream time of a live device, across its silences and reconnections.

Samples are timed by the device. The host's clock (`host_now`, in names that end in `_at`)
only measures stretches of which the device can say nothing.
"""

from collections.abc import Callable

from drivers.stream import Chunk, EcgChunk, Gap, IntervalChunk

# Gaps trail the host's clock, so that data which is on its way still fits in behind them.
_GAP_LAG_S = 1.5
_GAP_STEP_S = 1.0
_CAUGHT_UP_S = 1.0


class Timeline:
    def __init__(self, emit: Callable[[Chunk], None]) -> None:
        self.emit = emit
        self.t = 0.0
        """The end of the latest data or gap."""
        self.interrupted = False
        """Whether a gap has followed the latest data."""
        self.patience_s = 2.0
        """A silence up to this long may be mere delay."""
        self.silence_reason = "no data"
        self._data_end_t = 0.0
        self._heard_at: float | None = None
        self.owed_s = 0.0
        """Time that passed unnoticed, as in a sleep, and that old data has yet to account for."""

    @property
    def begun(self) -> bool:
        return self._heard_at is not None

    def begin(self, now_at: float) -> None:
        """Let time run although no data has come yet."""
        if self._heard_at is None:
            self._heard_at = now_at

    def silence_s(self, now_at: float) -> float:
        return 0.0 if self._heard_at is None else now_at - self._heard_at

    def expected_t(self, now_at: float) -> float:
        """Where the stream would be by now, had it gone on."""
        return self._data_end_t + self.owed_s + self.silence_s(now_at)

    def add(self, chunk: EcgChunk | IntervalChunk, end_t: float, arrived_at: float) -> None:
        if self.owed_s or self.silence_s(arrived_at) > self.patience_s:
            owed_s = self.expected_t(arrived_at) - end_t
            self.owed_s = owed_s if owed_s > _CAUGHT_UP_S and not self.interrupted else 0.0
        self.t = self._data_end_t = end_t
        self._heard_at = arrived_at
        self.interrupted = False
        self.emit(chunk)

    def skip_to(self, t: float, reason: str) -> None:
        """Mark a gap up to `t`, or one of no length if the stream is already there."""
        if self.begun and (t > self.t or not self.interrupted):
            end_t = max(t, self.t)
            self.emit(Gap(self.t, end_t, reason))
            self.t = end_t
            self.interrupted = True

    def interrupt(self, reason: str) -> None:
        """What comes next does not continue what came before."""
        self.silence_reason = reason
        self.skip_to(self.t, reason)

    def overdue(self, now_at: float) -> bool:
        return self.begun and (self.interrupted or self.silence_s(now_at) > self.patience_s)

    def pass_time(self, now_at: float) -> None:
        """Extend the gap of an overdue stream, about a second at a time."""
        until_t = self.expected_t(now_at) - _GAP_LAG_S
        if not self.interrupted or until_t >= self.t + _GAP_STEP_S:
            self.skip_to(until_t, self.silence_reason)
