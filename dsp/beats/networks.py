"""The trained weights, which `python -m training.train` makes. See docs/developers/training.md."""

import functools

from dsp.aligned import shipped_weights
from kernels.beats.state import Records


@functools.cache
def trained_networks() -> Records:
    return shipped_weights("dsp.beats", "networks.npy")
