"""Patterns of ectopic beats. The alarms, the history and the reports all find them here."""

from collections import deque
from typing import Literal, NamedTuple

from dsp.beat import Label

Name = Literal[
    "couplet", "bigeminy", "trigeminy", "r_on_t", "svt",
    "nsvt", "vt", "slow_run", "ventricular_rhythm",
]  # fmt: skip
SHORTEST_RUN, SHORTEST_VT, SHORTEST_RHYTHM = 3, 5, 6
_COUPLET_S = 0.6
_CYCLES = 3
_CYCLE_NAMES: dict[int, Name] = {1: "bigeminy", 2: "trigeminy"}
_SHORTEST_SVT, _SVT_MS, _EARLY, _SLOWING = 5, 500.0, 0.78, 1.3
# Of so many that a few missed beats cannot make the true pace look like a leap.
_USUAL_OF, _FEWEST_USUAL, _LEAST_LEAP = 13, 5, 1.15
# From the R wave to the peak of the T wave at 60 bpm. It follows the cube root of the interval.
_T_PEAK_MS, _ON_T_MS = 280.0, 100.0


class Pattern(NamedTuple):
    name: Name
    t: float
    end_t: float
    beats: int
    """Its ectopic beats, of which the first is at `t` and the last at `end_t`."""

    @property
    def bpm(self) -> float:
        return 60 * (self.beats - 1) / (self.end_t - self.t)


class _Series:
    __slots__ = "beats", "end_t", "t"

    def __init__(self) -> None:
        self.t = self.end_t = 0.0
        self.beats = 0

    def add(self, t: float) -> None:
        self.t, self.end_t = self.t if self.beats else t, t
        self.beats += 1

    def is_over(self, bpm: float) -> bool:
        return 60 * (self.beats - 1) > bpm * (self.end_t - self.t)

    def named(self, name: Name) -> list[Pattern]:
        return [Pattern(name, self.t, self.end_t, self.beats)]


class Patterns:
    """Give it beats in order. A gap or a doubtful beat ends every pattern."""

    def __init__(self, vt_bpm: float, svt_bpm: float) -> None:
        self.vt_bpm, self.svt_bpm = vt_bpm, svt_bpm
        self._run, self._cycles, self._burst = _Series(), _Series(), _Series()
        self._sinus_ms: deque[float] = deque(maxlen=_USUAL_OF)
        self._coupling_ms = 0.0
        self._others = 0
        """Beats since the last ventricular one."""
        self._cycle = 0
        """Other beats between those of `_cycles`."""
        self._ventricular_in_burst = 0

    @property
    def ongoing(self) -> list[Pattern]:
        """Those that the next beats may lengthen, and so give another name."""
        return self._of_run() + self._of_cycles() + self._of_burst()

    def add(
        self, t: float, label: Label, rr_ms: float | None, *, trusted: bool, in_af: bool
    ) -> list[Pattern]:
        """The patterns that have ended."""
        if not trusted:
            return self.finish()
        ended = [] if rr_ms else self.finish()
        ended += self._follow_ventricles(t, label == "V", rr_ms or 0.0)
        if rr_ms:
            ended += self._follow_pace(t, label, rr_ms, in_af)
        return ended

    def finish(self) -> list[Pattern]:
        ended = self.ongoing
        self._run.beats = self._cycles.beats = self._burst.beats = self._others = 0
        self._sinus_ms.clear()
        return ended

    @property
    def _usual_ms(self) -> float:
        """0 while it is not known."""
        count = len(self._sinus_ms)
        return sorted(self._sinus_ms)[count // 2] if count >= _FEWEST_USUAL else 0.0

    def _follow_ventricles(self, t: float, is_ventricular: bool, rr_ms: float) -> list[Pattern]:
        run, cycles, ended = self._run, self._cycles, []
        if is_ventricular:
            if cycles.beats and (not self._others or self._others != self._cycle):
                # The last beat of one kind of cycle is the first of the next.
                ended, self._cycle = self._of_cycles(), self._others
                cycles.t, cycles.beats = cycles.end_t, min(self._others, 1)
            if self._others:
                cycles.add(t)
            run.add(t)
            self._others, self._coupling_ms = 0, rr_ms
            return ended
        self._others += 1
        if run.beats:
            ended = run.named("r_on_t") if self._is_on_t_wave() else self._of_run()
            run.beats = 0
        if cycles.beats and self._others > max(_CYCLE_NAMES):
            ended += self._of_cycles()
            cycles.beats = 0
        return ended

    def _is_on_t_wave(self) -> bool:
        usual_ms = self._usual_ms
        latest_ms = min(_T_PEAK_MS * (usual_ms / 1000) ** (1 / 3) + _ON_T_MS, _EARLY * usual_ms)
        return bool(self._run.beats == 1 and 0 < self._coupling_ms < latest_ms)

    def _follow_pace(self, t: float, label: Label, rr_ms: float, in_af: bool) -> list[Pattern]:
        """Timing finds a burst whose beats look like sinus ones, and a sinus node cannot leap."""
        burst = self._burst
        is_fast = rr_ms < _SVT_MS or rr_ms * self.svt_bpm < 60_000
        if is_fast and not in_af and self._is_early(label, rr_ms):
            self._ventricular_in_burst *= burst.beats > 0
            self._ventricular_in_burst += label == "V"
            burst.add(t)
        elif burst.beats:
            ended, burst.beats = self._of_burst(), 0
            return ended
        # The pause after a ventricular beat is not the usual pace.
        elif label in "NQ" and self._others > 1:
            self._sinus_ms.append(rr_ms)
        return []

    def _is_early(self, label: Label, rr_ms: float) -> bool:
        if label in "SVF":
            return True
        burst = self._burst
        slows = rr_ms * (burst.beats - 1) > _SLOWING * 1000 * (burst.end_t - burst.t)
        return rr_ms < _EARLY * self._usual_ms and not slows

    def _of_run(self) -> list[Pattern]:
        run = self._run
        if run.beats < SHORTEST_RUN:
            is_couplet = run.beats == 2 and run.end_t - run.t < _COUPLET_S
            return run.named("couplet") if is_couplet else []
        if run.is_over(self.vt_bpm):
            return run.named("vt" if run.beats >= SHORTEST_VT else "nsvt")
        return run.named("ventricular_rhythm" if run.beats >= SHORTEST_RHYTHM else "slow_run")

    def _of_cycles(self) -> list[Pattern]:
        cycles = self._cycles
        return cycles.named(_CYCLE_NAMES[self._cycle]) if cycles.beats >= _CYCLES else []

    def _of_burst(self) -> list[Pattern]:
        burst = self._burst
        is_svt = burst.beats >= _SHORTEST_SVT and 2 * self._ventricular_in_burst < burst.beats
        if not is_svt:
            return []
        # At the top of an exercise, sinus beats can pass for early ones.
        leapt_bpm = _LEAST_LEAP * 60_000 / self._usual_ms if self._usual_ms else 0.0
        return burst.named("svt") if burst.is_over(max(self.svt_bpm, leapt_bpm)) else []
