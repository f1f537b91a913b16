"""A preset of `hrvmon analyze`. The built-in ones and a user's have this one form."""

from typing import Literal

from pydantic import Field

from monitor.settings.indices import IndicesSettings
from monitor.settings.section import Section

Cleaning = Literal["auto", "none", "percent20"]
Selection = Literal["whole", "stable", "walk", "daytime", "day_night", "each_day"]


class Preset(Section):
    based_on: str | None = None
    """The preset that supplies whatever this one leaves out."""
    select: Selection = "whole"
    """Which stretches of the record are analysed."""
    clean: Cleaning = "auto"
    """Which intervals count."""
    ectopic: Literal["remove", "interpolate"] = "remove"
    """What becomes of the others."""
    smoothness_priors: float | None = Field(default=None, ge=1, le=1e6)
    """The λ of smoothness-priors detrending."""
    emd_slower_than_s: float | None = Field(default=None, ge=10, le=1e6)
    """Multiscale entropy leaves out empirical modes with a longer period."""
    average_over_s: float | None = Field(default=None, ge=30, le=86400)
    """The time domain and the spectrum are means over segments of this length."""
    keys: tuple[str, ...] | None = Field(default=None, min_length=1)
    """The indices to give; by default all."""
    part_keys: tuple[str, ...] | None = Field(default=None, min_length=1)
    """Those of each part, such as a day; by default the same."""
    indices: IndicesSettings = IndicesSettings()
    """The settings that it fixes. The others stay as the `indices` section has them."""
