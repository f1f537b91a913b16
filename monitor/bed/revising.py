"""Second verdicts on beats, held back until the stream has reached the time that they are of."""

from dsp.beat import REVISABLE_BEATS, Beat, Revision, apply_revisions
from monitor.common.events import RevisionEvent


class Revising:
    def __init__(self, bed: str) -> None:
        self._bed = bed
        self._beats: list[Beat] = []
        self.waiting: list[Revision] = []

    def add(self, beat: Beat) -> None:
        self._beats.append(beat)
        del self._beats[:-REVISABLE_BEATS]

    def take(self, t: float) -> tuple[list[Revision], list[RevisionEvent]]:
        """Those made before `t`, a second that every lead has passed, and what they changed."""
        due = sorted((r for r in self.waiting if r.known_t < t), key=lambda r: (r.known_t, r.t))
        self.waiting = [r for r in self.waiting if r.known_t >= t]
        return due, [
            RevisionEvent(self._bed, new.t, new.label, new.is_nn, new.corrected)
            for old, new in apply_revisions(self._beats, due)
            if new != old
        ]
