"""The trained weights. `python -m training.train` makes them; docs/training.md says from what."""

import functools

from dsp.aligned import shipped_weights
from kernels.beats.state import Records


@functools.cache
def trained_networks() -> Records:
    return shipped_weights("dsp.beats", "networks.npy")
