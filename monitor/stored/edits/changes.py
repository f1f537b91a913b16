"""The kinds of edit, as they are stored."""

from typing import Annotated, Literal

from pydantic import Field, FiniteFloat
from pydantic.dataclasses import dataclass

from dsp.beat import Label

Verdict = Literal["N", "S", "V", "F", "Q", "X"]
"""A beat's label, or X for something that is no beat."""


@dataclass(frozen=True)
class Relabel:
    t: FiniteFloat
    label: Verdict
    kind: Literal["label"] = "label"


@dataclass(frozen=True)
class Noise:
    """The stretch counts as a gap."""

    t: FiniteFloat
    end_t: FiniteFloat
    kind: Literal["noise"] = "noise"


@dataclass(frozen=True)
class Note:
    t: FiniteFloat
    text: str
    kind: Literal["note"] = "note"


@dataclass(frozen=True)
class GroupLabel:
    """It names each beat, so that it means the same however a later release groups them."""

    beats_t: Annotated[tuple[FiniteFloat, ...], Field(min_length=1)]
    label: Verdict
    was: Label
    """The label with which these beats were found."""
    kind: Literal["group"] = "group"

    @property
    def t(self) -> float:
        return self.beats_t[0]


@dataclass(frozen=True)
class AddedBeat:
    t: FiniteFloat
    label: Label = "N"
    is_estimate: bool = False
    """No ECG shows its time, so its intervals are never NN."""
    kind: Literal["beat"] = "beat"


@dataclass(frozen=True)
class RhythmMark:
    """The beats of the stretch have this rhythm, whatever was found."""

    t: FiniteFloat
    end_t: FiniteFloat
    rhythm: Literal["af", "sinus"]
    kind: Literal["rhythm"] = "rhythm"


BeatEdit = Relabel | GroupLabel | AddedBeat
"""Those that give a verdict on beats."""
Edit = Annotated[BeatEdit | Noise | RhythmMark | Note, Field(discriminator="kind")]


@dataclass(frozen=True)
class Removal:
    """Takes back one earlier edit, and leaves those made since."""

    edit: Edit
    kind: Literal["remove"] = "remove"


Change = BeatEdit | Noise | RhythmMark | Note | Removal


def times_of(edit: BeatEdit) -> tuple[float, ...]:
    return edit.beats_t if isinstance(edit, GroupLabel) else (edit.t,)


def version_for(change: Change) -> int:
    """The oldest format that can hold it."""
    edit = change.edit if isinstance(change, Removal) else change
    return 1 if isinstance(edit, Relabel | Noise | Note) else 2
