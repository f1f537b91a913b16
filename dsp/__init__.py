"""Signal processing, with no I/O, clock, thread or Qt.

The names in `__all__` are public. Each loads on first use, which keeps the command quick to start.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dsp.beat import Beat, Revision
    from dsp.beats.detector import BeatDetector
    from dsp.hrv.capacity import ACCELERATION, DECELERATION, capacity
    from dsp.hrv.detrending import detrend_emd, detrend_smoothness_priors
    from dsp.hrv.dfa import dfa_alpha
    from dsp.hrv.entropy import approximate_entropy, sample_entropy
    from dsp.hrv.multifractal import multifractal_spectrum
    from dsp.hrv.multiscale import multiscale_entropy, time_irreversibility
    from dsp.hrv.non_gaussianity import non_gaussianity
    from dsp.hrv.parameters import IndexParameters
    from dsp.hrv.series import NotMeasurableError
    from dsp.hrv.spectrum import spectrum
    from dsp.hrv.time_domain import spread, successive
    from dsp.hrv.turbulence import turbulence
    from dsp.hrv.window import SlidingWindow

__all__ = [
    "ACCELERATION",
    "DECELERATION",
    "Beat",
    "BeatDetector",
    "IndexParameters",
    "NotMeasurableError",
    "Revision",
    "SlidingWindow",
    "approximate_entropy",
    "capacity",
    "detrend_emd",
    "detrend_smoothness_priors",
    "dfa_alpha",
    "multifractal_spectrum",
    "multiscale_entropy",
    "non_gaussianity",
    "sample_entropy",
    "spectrum",
    "spread",
    "successive",
    "time_irreversibility",
    "turbulence",
]

_MODULES = {
    "Beat": "dsp.beat",
    "Revision": "dsp.beat",
    "BeatDetector": "dsp.beats.detector",
    "ACCELERATION": "dsp.hrv.capacity",
    "DECELERATION": "dsp.hrv.capacity",
    "capacity": "dsp.hrv.capacity",
    "detrend_emd": "dsp.hrv.detrending",
    "detrend_smoothness_priors": "dsp.hrv.detrending",
    "dfa_alpha": "dsp.hrv.dfa",
    "approximate_entropy": "dsp.hrv.entropy",
    "sample_entropy": "dsp.hrv.entropy",
    "multifractal_spectrum": "dsp.hrv.multifractal",
    "multiscale_entropy": "dsp.hrv.multiscale",
    "time_irreversibility": "dsp.hrv.multiscale",
    "non_gaussianity": "dsp.hrv.non_gaussianity",
    "IndexParameters": "dsp.hrv.parameters",
    "NotMeasurableError": "dsp.hrv.series",
    "spectrum": "dsp.hrv.spectrum",
    "spread": "dsp.hrv.time_domain",
    "successive": "dsp.hrv.time_domain",
    "turbulence": "dsp.hrv.turbulence",
    "SlidingWindow": "dsp.hrv.window",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_MODULES[name]), name)
