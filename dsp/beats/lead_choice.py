"""Makes one series of beats from those of several leads, by following the clearest."""

import math
from collections import deque

from dsp.beat import REVISABLE_BEATS, Beat, Revision
from dsp.beats.quality import LeadSecond, Second
from dsp.beats.rows import TimedSecond

_MEMORY = 0.15
# Each change of lead costs an interval, so another lead must be clearly better.
_BETTER_SHARE, _BETTER_BY = 0.5, 0.05
_CLEAR = 0.1
_SAME_BEAT_S = 0.2


class LeadChoice:
    """The choice is made at each whole second, for the beats of that second not yet given out.

    A lead's trusted beats go out at once while it is the chosen one. Others wait for the end of
    their second, when a clearer lead can take their place.
    """

    def __init__(self, leads: int) -> None:
        self.lead = 0
        self._beats: list[deque[Beat]] = [deque() for _ in range(leads)]
        self._seconds: list[deque[TimedSecond]] = [deque() for _ in range(leads)]
        self._revisions: list[deque[Revision]] = [deque() for _ in range(leads)]
        self._given: deque[tuple[int, float]] = deque(maxlen=REVISABLE_BEATS // 2)
        self._noise = [0.0] * leads
        self._open_second = 0
        self._last_t = -math.inf
        self._changed = False

    def add(
        self, lead: int, beats: list[Beat], seconds: list[TimedSecond], revisions: list[Revision]
    ) -> None:
        self._revisions[lead] += revisions
        self._beats[lead] += beats
        self._seconds[lead] += seconds

    def take(self, *, ending: bool) -> tuple[list[Beat], list[Second], list[Revision]]:
        """The beats, seconds and revisions that are now decided."""
        beats: list[Beat] = []
        seconds, revisions = [], []
        while all(self._seconds):
            ends_t, seen_t, leads = zip(*(queue.popleft() for queue in self._seconds), strict=True)
            end_t = ends_t[0]
            self._give(beats, end_t, trusted_only=True)
            self._choose(end_t, leads)
            self._give(beats, end_t, trusted_only=False)
            for queue in self._beats:
                while queue and queue[0].t <= end_t:
                    queue.popleft()
            seconds.append(Second(end_t, max(seen_t), leads[self.lead].quality, self.lead, leads))
            self._open_second = end_t + 1
            revisions += self._revisions_before(end_t)
        self._give(beats, math.inf if ending else self._open_second, trusted_only=not ending)
        if ending:
            for queue in self._beats:
                queue.clear()
            revisions += self._revisions_before(math.inf)
        return beats, seconds, revisions

    def _revisions_before(self, t: float) -> list[Revision]:
        """Only those of beats that went out, and lately: a lead may return long after it left."""
        due = []
        for lead, queue in enumerate(self._revisions):
            while queue and queue[0].known_t < t:
                revision = queue.popleft()
                if (lead, revision.t) in self._given:
                    due.append(revision)
        return sorted(due, key=lambda revision: revision.known_t)

    def _choose(self, end_t: int, leads: tuple[LeadSecond, ...]) -> None:
        # A lead that falls silent has no doubts, so only another lead can show it up.
        beating = any(
            beat.trusted and abs(beat.t - end_t + 0.5) < 0.5 - _SAME_BEAT_S / 2
            for lead in leads
            if lead.noise < _CLEAR
            for beat in lead.beats
        )
        qualities = [lead.quality for lead in leads]
        noises = [
            lead.noise + (beating and not lead.beats) + _runs_alone(lead, leads) for lead in leads
        ]
        for lead, noise in enumerate(noises):
            self._noise[lead] += _MEMORY * (min(noise, 1.0) - self._noise[lead])
        costs = [past + now for past, now in zip(self._noise, noises, strict=True)]
        best = min(range(len(costs)), key=lambda lead: (qualities[lead] != "good", costs[lead]))
        rescues = (
            qualities[best] == "good" != qualities[self.lead] and costs[best] < costs[self.lead]
        )
        if rescues or costs[best] + _BETTER_BY < _BETTER_SHARE * costs[self.lead]:
            self.lead, self._changed = best, True

    def _give(self, beats: list[Beat], until_t: float, *, trusted_only: bool) -> None:
        queue = self._beats[self.lead]
        while queue and queue[0].t <= until_t and (queue[0].trusted or not trusted_only):
            beat = queue.popleft()
            if self._changed:
                if beat.t < self._last_t + _SAME_BEAT_S:
                    continue
                # Leads disagree on when R falls, so no difference may span the change.
                beat, self._changed = beat._replace(is_nn=False), False
            beats.append(beat)
            self._given.append((self.lead, beat.t))
            self._last_t = beat.t


def _runs_alone(lead: LeadSecond, leads: tuple[LeadSecond, ...]) -> bool:
    """It shows a ventricular run while a clear lead shows fewer beats, and normal ones."""
    count = sum(beat.label == "V" for beat in lead.beats)
    return count > 1 and any(
        other.noise < _CLEAR
        and 0 < len(other.beats) < count
        and all(beat.label == "N" and beat.trusted for beat in other.beats)
        for other in leads
    )
