"""The trained weights. `python -m training.train` makes them; docs/beats.md says from what."""

import functools
from importlib import resources

import numpy as np

from kernels.beats.state import Records


@functools.cache
def trained_networks() -> Records:
    with resources.files("dsp.beats").joinpath("networks.npy").open("rb") as file:
        networks: Records = np.load(file)
    return networks
