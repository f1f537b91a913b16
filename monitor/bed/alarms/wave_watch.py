"""Whether ST or QTc has stayed beyond its limit for long enough."""

import math
from collections import defaultdict, deque
from collections.abc import Mapping

from dsp.waves.measures import TOO_LONG
from dsp.waves.tracker import SPAN_S
from monitor.bed.waves import EVERY_S
from monitor.common.events import WavesEvent
from monitor.settings.alarms import AlarmLimits

_ST_HELD_S, _QTC_HELD_S, _BACK_S, _UNMEASURED_S = 60, 300, 30, 120
# What hides a value, such as bigeminy after a long QT, may be the danger itself.
_OUTLASTS_S = 900
_ST_HYSTERESIS, _QTC_HYSTERESIS_MS = 0.25, 10.0
# Turning over moves the heart's axis, and so the QRS and the ST segment together.
_POSTURE_SHARE, _MOST_FOR_POSTURE_MV = 0.35, 0.08


class _Held:
    """A value that is missing neither counts nor starts the count afresh, unless it stays away."""

    def __init__(self, every_s: float) -> None:
        self._every_s = every_s
        self.is_on = False
        self._beyond_t = self._measured_t = -math.inf
        self._count = 0

    def see(self, t: float, is_beyond: bool | None, held_s: float) -> bool:
        if t - self._measured_t > (_OUTLASTS_S if self.is_on else _UNMEASURED_S):
            self.is_on, self._count = False, 0
        if is_beyond is None:
            return self.is_on
        self._measured_t = t
        if is_beyond:
            self._beyond_t, self._count = t, self._count + 1
            self.is_on |= (self._count - 1) * self._every_s >= held_s
        elif t - self._beyond_t >= _BACK_S:
            self.is_on, self._count = False, 0
        return self.is_on


class _Turn:
    """Ischaemia changes the QRS too, but over minutes. A turn does it within one average."""

    def __init__(self) -> None:
        self._recent: deque[tuple[float, float]] = deque()
        self._sudden_mv = 0.0

    def see(self, t: float, change_mv: float) -> float:
        """How much of the QRS's change from the baseline came at once."""
        recent = self._recent
        while len(recent) > 1 and recent[1][0] <= t - SPAN_S:
            recent.popleft()
        step_mv = change_mv - recent[0][1] if recent else 0.0
        recent.append((t, change_mv))
        self._sudden_mv = min(max(self._sudden_mv, step_mv), change_mv)
        return self._sudden_mv


class WaveWatch:
    def __init__(self, every_s: float = EVERY_S) -> None:
        self.causes: dict[str, str | None] = {}
        self._st: defaultdict[str, _Held] = defaultdict(lambda: _Held(every_s))
        self._turns: defaultdict[str, _Turn] = defaultdict(_Turn)
        self._qtc = _Held(every_s)

    def see(
        self, waves: WavesEvent | None, qrs_changes_mv: Mapping[str, float], limits: AlarmLimits
    ) -> None:
        self.causes = {}
        if waves is None:
            return
        moved = []
        for name, change_mv in waves.st_change_mv.items():
            held, is_beyond = self._st[name], None
            if change_mv is not None:
                turned_mv = self._turns[name].see(waves.t, qrs_changes_mv[name])
                # The injury itself lifts the end of the QRS.
                for_posture_mv = _POSTURE_SHARE * max(turned_mv - abs(change_mv), 0)
                limit_mv = limits.st_change_mv + min(for_posture_mv, _MOST_FOR_POSTURE_MV)
                is_beyond = abs(change_mv) > limit_mv * (1 - _ST_HYSTERESIS * held.is_on)
            if held.see(waves.t, is_beyond, _ST_HELD_S):
                moved.append((change_mv or 0.0, name))
        if moved:
            change_mv, name = max(moved, key=lambda each: abs(each[0]))
            words = f"{change_mv:+.2f} mV from baseline".replace("-", "−")
            self.causes["st_change"] = f"{name} {words}" if change_mv else name
        self._see_qtc(waves, limits)

    def _see_qtc(self, waves: WavesEvent, limits: AlarmLimits) -> None:
        qtc_ms, rise_ms = waves.qtc_ms, waves.qtc_change_ms or 0.0
        over_ms = max((qtc_ms or 0) - limits.qtc_ms, rise_ms - limits.qtc_rise_ms)
        is_beyond = None if qtc_ms is None else over_ms > -_QTC_HYSTERESIS_MS * self._qtc.is_on
        if waves.missing.get("qt_ms") == TOO_LONG:
            is_beyond = True
        if self._qtc.see(waves.t, is_beyond, _QTC_HELD_S):
            rise = f", {rise_ms:.0f} over baseline" * (rise_ms > 0)
            self.causes["long_qtc"] = f"{qtc_ms:.0f} ms{rise}" if qtc_ms else None
