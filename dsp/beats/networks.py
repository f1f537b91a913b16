"""The trained weights. `python -m training.train` makes them; docs/beats.md says from what."""

import functools
from importlib import resources

import numpy as np

from kernels.beats.state import Records

_CACHE_LINE = 64


@functools.cache
def trained_networks() -> Records:
    with resources.files("dsp.beats").joinpath("networks.npy").open("rb") as file:
        networks: Records = np.load(file)
    # A vector that straddles two cache lines takes twice as long to load.
    room = np.zeros(networks.nbytes + _CACHE_LINE, np.uint8)
    aligned = room[-room.ctypes.data % _CACHE_LINE :][: networks.nbytes].view(networks.dtype)
    aligned[:] = networks
    return aligned
