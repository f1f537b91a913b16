"""The `indices` section of the settings."""

import math
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from monitor.settings.section import Section

if TYPE_CHECKING:
    from dsp.hrv.parameters import IndexParameters

BoxSize = Annotated[int, Field(ge=3, le=256)]


class IndicesSettings(Section):
    """How the indices are computed."""

    rmssd_about_mean: bool = False
    """Take the mean difference out of RMSSD, as Kubios 3.1 does; only a steep trend shows it."""
    spectrum: Literal["welch", "burg", "lomb"] = "welch"
    """The spectrum: welch, burg (autoregressive) or lomb (Lomb-Scargle)."""
    ar_order: int = Field(default=16, ge=2, le=40)
    """The order of the autoregressive model."""
    vlf_from_hz: float = Field(default=0.003, ge=0, le=1)
    """Where the VLF band begins."""
    lf_from_hz: float = Field(default=0.04, gt=0, le=1)
    """Where VLF ends and LF begins."""
    hf_from_hz: float = Field(default=0.15, gt=0, le=1)
    """Where LF ends and HF begins."""
    hf_to_hz: float = Field(default=0.4, gt=0, le=1.5)
    """Where HF ends. Raise it for exercise, when breathing passes 24 a minute."""
    dfa_short_beats: tuple[BoxSize, BoxSize] = (4, 11)
    """The smallest and the largest box of DFA α1."""
    dfa_long_beats: tuple[BoxSize, BoxSize] = (11, 64)
    """The smallest and the largest box of DFA α2."""
    anchor_limit_pct: float | None = Field(default=5.0, gt=0, le=100)
    """AC and DC leave out anchors that change by more than this; null leaves out none."""
    entropy_m: int = Field(default=2, ge=1, le=5)
    """The length of the patterns that ApEn and SampEn compare."""
    entropy_r_sd: float = Field(default=0.2, gt=0, le=1)
    """Their tolerance, as a fraction of SDNN."""
    min_usable_pct: float = Field(default=70.0, ge=0, le=100)
    """With a smaller share of usable beats, all indices are withheld."""
    min_usable_strict_pct: float = Field(default=85.0, ge=0, le=100)
    """With a smaller share, the spectrum, DFA and entropy are withheld."""
    max_corrected_pct: float = Field(default=20.0, ge=0, le=100)
    """When cleaning corrected a larger share of the intervals, all indices are withheld."""
    withhold_doubtful: bool = True
    """Withhold an index that the beats which may or may not be sinus could move too far."""

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if not self.vlf_from_hz < self.lf_from_hz < self.hf_from_hz < self.hf_to_hz:
            raise ValueError("vlf_from_hz, lf_from_hz, hf_from_hz and hf_to_hz must rise in turn")
        for name in "dfa_short_beats", "dfa_long_beats":
            first, last = getattr(self, name)
            if first >= last:
                raise ValueError(f"{name} must give the smaller box first")
        return self

    def parameters(self) -> "IndexParameters":
        from dsp.hrv.parameters import IndexParameters

        fields = dict(self)
        fields["anchor_limit_pct"] = self.anchor_limit_pct or math.inf
        return IndexParameters(**fields)
