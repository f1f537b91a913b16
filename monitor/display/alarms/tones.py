"""The bursts of the three priorities, in the pulse patterns of IEC 60601-1-8, as WAV files."""

import functools
import io
import wave
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from monitor.common.alarm_catalogue import Priority

FS_HZ = 22050
REPEAT_S: dict[Priority, float] = {"high": 10.0, "medium": 25.0, "low": 30.0}
# With four harmonics a tone is easy to locate, and hard for another noise to mask.
_PARTIALS = (1.0, 0.7, 0.5, 0.4, 0.3)
_RAMP_SHARE = 0.15
# An output that has gone to sleep swallows its first moments.
_LEAD_IN_S = 0.15


class Sound(NamedTuple):
    length_s: float
    wav: Callable[[float], bytes]
    """Its file, at a volume from 0 to 1."""


class _Burst(NamedTuple):
    pitch_hz: float
    level: float
    pulse_s: float
    starts_s: tuple[float, ...]


_THREE_AND_TWO = (0.0, 0.22, 0.44, 0.88, 1.1)
_BURSTS: dict[Priority, _Burst] = {
    "high": _Burst(784, 1.0, 0.14, (*_THREE_AND_TWO, *(1.9 + s for s in _THREE_AND_TWO))),
    "medium": _Burst(587, 0.7, 0.2, (0.0, 0.38, 0.76)),
    "low": _Burst(440, 0.5, 0.22, (0.0,)),
}


def burst_s(priority: Priority) -> float:
    burst = _BURSTS[priority]
    return _LEAD_IN_S + burst.starts_s[-1] + burst.pulse_s + _LEAD_IN_S


def wav_of(priority: Priority, volume: float) -> bytes:
    """One burst, at a volume from 0 to 1."""
    burst = _BURSTS[priority]
    t = np.arange(round(burst.pulse_s * FS_HZ)) / FS_HZ
    pulse = np.sin(2 * np.pi * burst.pitch_hz * np.outer(t, np.arange(len(_PARTIALS)) + 1))
    pulse = pulse @ _PARTIALS * np.minimum(np.minimum(t, t[::-1]) / (_RAMP_SHARE * t[-1]), 1)
    pulse *= 32000 * volume * burst.level / np.abs(pulse).max()
    samples = np.zeros(round(burst_s(priority) * FS_HZ), np.int16)
    for start_s in burst.starts_s:
        start = round((_LEAD_IN_S + start_s) * FS_HZ)
        samples[start : start + len(pulse)] = pulse
    return as_wav(samples)


def as_wav(samples: NDArray[np.int16]) -> bytes:
    content = io.BytesIO()
    with wave.open(content, "wb") as file:
        file.setparams((1, 2, FS_HZ, len(samples), "NONE", ""))
        file.writeframes(samples.tobytes())
    return content.getvalue()


ALARM_SOUNDS: dict[str, Sound] = {
    priority: Sound(burst_s(priority), functools.partial(wav_of, priority)) for priority in _BURSTS
}
SILENCE = Sound(burst_s("low"), lambda _: wav_of("low", 0.0))
