"""A made-up heart, for the tests of formats to save."""

import numpy as np
import pytest

from drivers.stream import SourceError
from tests.drivers.stored import Whole

RR_MS = np.round(820 + 40 * np.sin(np.arange(120) * 1.1) + 30 * np.sin(np.arange(120) * 0.3))


def ecg_mv(fs_hz, duration_s=12):
    t = np.arange(round(duration_s * fs_hz)) / fs_hz
    phase = t % 0.8
    return (
        np.exp(-(((phase - 0.3) / 0.012) ** 2))
        + 0.2 * np.exp(-(((phase - 0.55) / 0.05) ** 2))
        - 0.1
    )


def pulse_wave(fs_hz, duration_s=12):
    turns = 2 * np.pi * np.arange(round(duration_s * fs_hz)) / fs_hz / 0.8
    return np.sin(turns) + 0.4 * np.sin(2 * turns) + 0.1 * np.sin(3 * turns)


def refusal(source):
    with pytest.raises(SourceError) as caught:
        Whole(source)
    assert "\n" not in str(caught.value)
    return str(caught.value)


def bear_damage(path, tries=25, within=600):
    """Cut or scribbled on, the file is read soundly or refused in a sentence."""
    content, random = path.read_bytes(), np.random.default_rng(1)
    for attempt in range(tries):
        damaged = np.frombuffer(content, np.uint8).copy()
        if attempt % 3:
            damaged[random.integers(4, min(within, len(content)), 3)] = random.integers(0, 256, 3)
        else:
            damaged = damaged[: random.integers(1, len(content))]
        path.write_bytes(damaged.tobytes())
        try:
            chunks = Whole(path).chunks
        except SourceError as error:
            assert str(error).startswith(f"Cannot read {path}: ")
            assert "\n" not in str(error)
        else:
            assert all((np.diff(c.t) > 0).all() for c in chunks if hasattr(c, "samples_mv"))
