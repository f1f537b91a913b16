"""The `advisories` section of the settings."""

import difflib
import re
from typing import Literal

from pydantic import Field, ValidationInfo, field_validator

from monitor.settings.section import Section

Comparison = Literal["under", "at_or_under", "over", "at_or_over"]


class Advisory(Section):
    enabled: bool = True
    """Whether it is given at all."""
    index: str
    """The key of the index."""
    window: Literal["short", "fast"] = "short"
    """The index's window: short (5 minutes) or fast (2 minutes)."""
    when: Comparison
    """Where the index must be: under, at_or_under, over or at_or_over the limit."""
    limit: float
    """In the index's unit."""
    hysteresis: float = Field(default=0.0, ge=0)
    """To clear the advisory, the index must come back past the limit by this much."""
    for_s: float = Field(default=300.0, ge=0, le=86400)
    """The index must stay there for this long, to raise the advisory and to clear it."""
    at_rest: bool = True
    """Judge the index only while the patient is at rest."""
    source: str = Field(default="", max_length=300)
    """Where the limit comes from. It is shown with the advisory."""

    @field_validator("index")
    @classmethod
    def _is_an_index(cls, key: str) -> str:
        from dsp.hrv.catalogue import INDICES

        if key not in INDICES:
            nearest = difflib.get_close_matches(key, INDICES, 1, 0)[0]
            raise ValueError(f"there is no live index {key!r}; the nearest is {nearest}")
        return key


# Not validated, since the catalogue of indices is slow to import.
_BUILT_IN = {
    "low_dc": Advisory.model_construct(
        index="dc_ms",
        when="at_or_under",
        limit=2.5,
        hysteresis=0.5,
        source="Rizas et al., Europace 2018;20:f129: 2.5 ms, supine, after infarction",
    ),
    "low_alpha1": Advisory.model_construct(
        index="dfa_alpha1",
        when="under",
        limit=0.75,
        hysteresis=0.1,
        # Healthy people dip under the limit for minutes, several times a day.
        for_s=1800.0,
        source="Huikuri et al., Circulation 2000;101:47: 0.75, over 24 hours, after infarction",
    ),
}


class AdvisorySettings(Section):
    """Low-priority notices that an index has stayed beyond a limit. They diagnose nothing."""

    low_dc: Advisory = Field(default_factory=lambda: _BUILT_IN["low_dc"])
    """Deceleration capacity."""
    low_alpha1: Advisory = Field(default_factory=lambda: _BUILT_IN["low_alpha1"])
    """The short-term scaling exponent."""
    more: dict[str, Advisory] = Field(default_factory=dict)
    """Advisories of your own, by name, with the same settings. For example:

    more:
      low_sdnn: {index: sdnn_ms, when: under, limit: 20, hysteresis: 3, source: Ward protocol}
    """
    rest_bpm: float = Field(default=100.0, ge=60, le=250)
    """Over this heart rate the patient is not at rest."""
    rest_g: float = Field(default=0.05, gt=0, le=2)
    """Nor while walking or moving more than this, where the device has an accelerometer."""
    unjudged_s: float = Field(default=300.0, ge=10, le=86400)
    """An advisory is cleared when its index was withheld, or the patient active, for this long."""

    @field_validator(*_BUILT_IN, mode="before")
    @classmethod
    def _keep_what_is_not_given(cls, given: object, info: ValidationInfo) -> object:
        return dict(_BUILT_IN[str(info.field_name)]) | given if isinstance(given, dict) else given

    @field_validator("more")
    @classmethod
    def _names_suit_events(cls, more: dict[str, Advisory]) -> dict[str, Advisory]:
        for name in more:
            if name in _BUILT_IN:
                raise ValueError(f"{name} is built in, so set it as advisories.{name}")
            if not re.fullmatch(r"[a-z0-9_]{1,40}", name):
                raise ValueError(f"the name {name!r} must be up to 40 of a to z, 0 to 9 and _")
        return more

    def enabled(self) -> dict[str, Advisory]:
        every = {name: getattr(self, name) for name in _BUILT_IN} | self.more
        return {name: advisory for name, advisory in every.items() if advisory.enabled}
