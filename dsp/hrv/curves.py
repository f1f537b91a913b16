"""What the window plots beside the numbers."""

from collections.abc import Container
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dsp.hrv.measures import Measures
from dsp.hrv.methods.capacity import (
    ACCELERATION,
    DECELERATION,
    AveragedCurve,
    Direction,
    averaged_curve,
)
from dsp.hrv.methods.dfa import MIN_BOXES, DfaFit
from dsp.hrv.methods.spectrum import Spectrum
from dsp.hrv.methods.time_domain import adjacent_pairs
from dsp.hrv.series import FloatArray


class PoincarePairs(NamedTuple):
    nn_ms: FloatArray
    next_nn_ms: FloatArray


class DfaCurve(NamedTuple):
    log_n: FloatArray
    """log10 of the box size in beats."""
    log_f: FloatArray
    """log10 of the fluctuation in ms."""
    short: DfaFit
    long: DfaFit | None
    """None while α2 is withheld."""


@dataclass(frozen=True, slots=True, eq=False)
class Curves:
    """Each is None where its indices are withheld. The arrays belong to the receiver."""

    spectrum: Spectrum | None = None
    poincare: PoincarePairs | None = None
    dfa: DfaCurve | None = None
    deceleration: AveragedCurve | None = None
    acceleration: AveragedCurve | None = None
    mse: FloatArray | None = None
    """Of the long window, like `mti`. Item 0 is scale 1."""
    mti: FloatArray | None = None


READ_FROM = {
    "spectrum": ("lf_ms2", "hf_ms2"),
    "poincare": ("sd1_ms", "sd2_ms"),
    "dfa": ("dfa_alpha1", "dfa_alpha2"),
    "deceleration": ("dc_ms",),
    "acceleration": ("ac_ms",),
}
"""The indices that each curve of a short window shows."""


def make_curves(measures: Measures, given: Container[str]) -> Curves:
    """The curves behind the indices whose keys are in `given`."""
    _, nn_ms, joined = measures.series

    def averaged(direction: Direction) -> AveragedCurve:
        limit_pct = measures.parameters.anchor_limit_pct
        return averaged_curve(nn_ms, direction, joined, limit_pct=limit_pct)

    return Curves(
        spectrum=measures.spectrum if "lf_ms2" in given else None,
        poincare=PoincarePairs(*adjacent_pairs(nn_ms, joined)) if "sd1_ms" in given else None,
        dfa=_dfa_curve(measures, "dfa_alpha2" in given) if "dfa_alpha1" in given else None,
        deceleration=averaged(DECELERATION) if "dc_ms" in given else None,
        acceleration=averaged(ACCELERATION) if "ac_ms" in given else None,
    )


def _dfa_curve(measures: Measures, with_long: bool) -> DfaCurve:
    parameters, fluctuation = measures.parameters, measures.fluctuation
    sizes = parameters.dfa_all_beats[0] + np.arange(len(fluctuation))
    shown = (MIN_BOXES * sizes <= len(measures.series.nn_ms)) & (fluctuation > 0)
    return DfaCurve(
        np.log10(sizes[shown]),
        np.log10(fluctuation[shown]),
        measures.dfa(parameters.dfa_short_beats),
        measures.dfa(parameters.dfa_long_beats) if with_long else None,
    )
