"""The beat: what detectors and interval cleaners produce, and what the windows consume."""

from bisect import bisect_left
from collections.abc import Iterable
from typing import Literal, NamedTuple

Label = Literal["N", "S", "V", "F", "Q"]
Rhythm = Literal["sinus", "af", "paced"]
REVISABLE_BEATS = 64
"""No revision reaches further back, even where the cleaner has added beats."""


class Beat(NamedTuple):
    """One heartbeat and the interval that ends at it.

    Two NN intervals are adjacent exactly when their beats come one after the other. Whoever makes
    beats clears `is_nn` on the first one after any break, so no other record of gaps is needed.
    """

    t: float
    """Stream time of the R wave, in seconds."""
    seen_t: float
    """Stream time at which the QRS was first reported."""
    label: Label
    """N sinus, S supraventricular, V ventricular, F fusion, Q paced or unknown."""
    rr_ms: float | None
    """None for the first beat and after a gap."""
    is_nn: bool
    """The interval joins two sinus beats on a trusted signal, so the indices may use it."""
    corrected: bool = False
    """The interval cleaner inserted, merged or set aside this interval."""
    trusted: bool = True
    """The signal was clear enough to believe the interval, whatever the beats' labels."""
    rhythm: Rhythm = "sinus"
    """Outside sinus rhythm no interval is NN. Rhythms that are not told apart count as sinus."""
    af_chance: float | None = None
    """The detector's guess at atrial fibrillation, from this beat's P wave and timing."""
    nn_chance: float | None = None
    """The chance that the interval is NN, which it is above a half. None where that is settled."""

    def revised(self, revision: "Revision") -> "Beat":
        if self.nn_chance is None or revision.nn_chance is None:
            return self._replace(label=revision.label)
        is_nn = revision.nn_chance > 0.5
        corrected = self.corrected if revision.corrected is None else revision.corrected
        return self._replace(
            label=revision.label, is_nn=is_nn, corrected=corrected, nn_chance=revision.nn_chance
        )

    def left_out(self) -> "Beat":
        """With an interval that is not NN, whatever hindsight may say."""
        return self._replace(is_nn=False, nn_chance=None)


class Revision(NamedTuple):
    """A second verdict on a beat, from some twenty beats later."""

    known_t: float
    """It holds for any report after this stream time."""
    t: float
    """That of its beat, exactly."""
    label: Label
    nn_chance: float | None
    corrected: bool | None = None
    """None leaves it as it was."""


def apply_revisions(beats: list[Beat], revisions: Iterable[Revision]) -> list[tuple[Beat, Beat]]:
    """Revise beats, which are in order, in place; return each before and after.

    A revision that names none of them is ignored.
    """
    changes = []
    for revision in revisions:
        i = bisect_left(beats, revision.t, key=lambda beat: beat.t)
        if i < len(beats) and beats[i].t == revision.t:
            changes.append((beats[i], beats[i].revised(revision)))
            beats[i] = changes[-1][1]
    return changes
