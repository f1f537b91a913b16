"""The kinds of edit, as they are stored."""

from typing import Annotated, Literal

from pydantic import Field, FiniteFloat
from pydantic.dataclasses import dataclass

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


Edit = Annotated[Relabel | Noise | Note, Field(discriminator="kind")]


@dataclass(frozen=True)
class Removal:
    """Takes back one earlier edit, and leaves those made since."""

    edit: Edit
    kind: Literal["remove"] = "remove"


Change = Relabel | Noise | Note | Removal
