"""A soft bell for the cues: pure, rising and dying away, where an alarm is harsh and level."""

import numpy as np

from monitor.display.alarms.speaker import Speaker
from monitor.display.alarms.tones import FS_HZ, Sound, as_wav

_STRIKES = ((0.15, 1047.0), (0.33, 1568.0))
"""When, in seconds, and at what pitch."""
_LENGTH_S = 1.3
_ATTACK_S, _DECAY_S = 0.01, 0.18
_LEVEL = 0.35


class Chime(Speaker):
    """A speaker of its own, so that it never cuts an alarm short."""

    def __init__(self, volume: float) -> None:
        super().__init__(volume, {"chime": Sound(_LENGTH_S, _wav)})

    def ring(self) -> None:
        self.play("chime")


def _wav(volume: float) -> bytes:
    t = np.arange(round(_LENGTH_S * FS_HZ)) / FS_HZ
    sound = np.zeros_like(t)
    for start_s, pitch_hz in _STRIKES:
        since_s = np.maximum(t - start_s, 0)
        envelope = np.minimum(since_s / _ATTACK_S, 1) * np.exp(-since_s / _DECAY_S)
        sound += envelope * np.sin(2 * np.pi * pitch_hz * since_s)
    return as_wav((32000 * _LEVEL * volume * sound / np.abs(sound).max()).astype(np.int16))
