"""Named ways to analyse a record. A preset is data: it holds no code."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

Cleaning = Literal["auto", "none", "percent20"]


@dataclass(frozen=True, slots=True)
class Preset:
    clean: Cleaning = "auto"
    indices: Mapping[str, object] = field(default_factory=dict)
    """The `indices` settings that it fixes. The others stay as the user has them."""


PRESETS = {
    "standard": Preset(),
    "kubios": Preset(
        indices={
            "rmssd_about_mean": True,
            "vlf_from_hz": 0.0,
            "dfa_short_beats": (4, 12),
            "dfa_long_beats": (13, 64),
        }
    ),
}
