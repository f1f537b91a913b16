"""What the detector knows of each second of signal."""

from typing import Literal, NamedTuple, get_args

from dsp.beat import Label

Quality = Literal["good", "noisy", "flat", "missing"]
"""`flat` is a quiet signal with no beats; `missing` is no signal, or one stuck at a value."""
QUALITIES: tuple[Quality, ...] = get_args(Quality)
STUCK: Quality = "flat"
"""With intervals alone, it means that one is repeated without end."""


class LeadBeat(NamedTuple):
    """A beat as one lead shows it."""

    t: float
    label: Label
    rr_ms: float | None
    trusted: bool
    ventricular: float = 0.0
    """The chance that it is."""
    size_mv: float = 0.0
    slope_mv: float = 0.0
    """Its mean change in 20 ms."""
    sure: bool = False
    """Its waveform alone leaves no doubt that it is a QRS, whatever the size of earlier ones."""


class LeadSecond(NamedTuple):
    quality: Quality
    noise: float
    """For comparing leads: 0 is perfect."""
    size_mv: float
    """The largest deflection that is broad enough to be a QRS."""
    tachycardia: float
    """The chance that the waveform is ventricular tachycardia."""
    fibrillation: float
    """The same for ventricular fibrillation or flutter."""
    beats: list[LeadBeat]


class Second(NamedTuple):
    end_t: int
    seen_t: float
    """The stream time at which all of it was known."""
    quality: Quality
    lead: int | None = None
    """The lead whose beats were used."""
    leads: tuple[LeadSecond, ...] = ()
    """Empty without an ECG."""
