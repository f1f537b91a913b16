"""The choices that the indices depend on."""

from dataclasses import dataclass
from typing import Literal

SpectrumMethod = Literal["welch", "burg", "lomb"]


@dataclass(frozen=True, slots=True)
class IndexParameters:
    """docs/reference/indices.md explains each; the `indices` settings have the same names."""

    rmssd_about_mean: bool = False
    spectrum: SpectrumMethod = "welch"
    ar_order: int = 16
    vlf_from_hz: float = 0.003
    lf_from_hz: float = 0.04
    hf_from_hz: float = 0.15
    hf_to_hz: float = 0.4
    dfa_short_beats: tuple[int, int] = (4, 11)
    dfa_long_beats: tuple[int, int] = (11, 64)
    anchor_limit_pct: float = 5.0
    entropy_m: int = 2
    entropy_r_sd: float = 0.2
    min_usable_pct: float = 70.0
    min_usable_strict_pct: float = 85.0
    max_corrected_pct: float = 20.0
    withhold_doubtful: bool = True

    @property
    def strict_pct(self) -> float:
        """The share of usable beats that a strict index needs."""
        return max(self.min_usable_pct, self.min_usable_strict_pct)

    @property
    def band_edges_hz(self) -> tuple[float, float, float, float]:
        """Where VLF, LF and HF begin, and where HF ends."""
        return self.vlf_from_hz, self.lf_from_hz, self.hf_from_hz, self.hf_to_hz

    @property
    def dfa_all_beats(self) -> tuple[int, int]:
        """The smallest and the largest box of either exponent."""
        sizes = self.dfa_short_beats + self.dfa_long_beats
        return min(sizes), max(sizes)
