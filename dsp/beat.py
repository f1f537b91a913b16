"""The beat: what detectors and interval cleaners produce, and what the windows consume."""

import functools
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

    @property
    def nn_chance(self) -> float | None:
        """The chance that the interval is NN, which it is above a half; None if that is settled.

        It is no item of the tuple, and `_replace` settles it.
        """
        return None

    def with_chance(self, nn_chance: float | None) -> "Beat":
        return open_beat(self, nn_chance)

    def revised(self, revision: "Revision") -> "Beat":
        if self.nn_chance is None or revision.nn_chance is None:
            return self._replace(label=revision.label)
        corrected = self.corrected if revision.corrected is None else revision.corrected
        beat = self._replace(
            label=revision.label, is_nn=revision.nn_chance > 0.5, corrected=corrected
        )
        return beat.with_chance(revision.nn_chance)


class _OpenBeat(Beat):
    """As with `os.stat_result`, programs that unpack the tuple keep working."""

    nn_chance: float | None = None


@functools.lru_cache(maxsize=2048)
def _attributes(nn_chance: float) -> dict[str, float]:
    # Shared, as a dictionary for each beat would double the memory of a week's.
    return {"nn_chance": nn_chance}


def open_beat(items: Iterable[object], nn_chance: float | None) -> Beat:
    """A beat from all its items, three times as fast as calling its class."""
    if nn_chance is None:
        return tuple.__new__(Beat, items)
    beat = tuple.__new__(_OpenBeat, items)
    beat.__dict__ = _attributes(nn_chance)
    return beat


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
