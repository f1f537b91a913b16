"""The two steps of the verdict on fibrillation in which each beat depends on the one before."""

import numpy as np
from numpy.typing import NDArray

from kernels.compiled import lean_kernel

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

# The AV node hardly passes beats faster, so a strap that reports one is counting noise.
_DOUBTED_AFTER_SHORTER = 8
_LIMIT = 30.0
# Beats that tell nothing (ventricular, paced, in noise) count against fibrillation: firmly against
# its beginning, and so weakly against its lasting that it takes 100 s of them to end it.
_UNTELLING, _UNTELLING_IN_AF = -1.5, -0.3

_AFTER_CONDUCTED, _DOUBTED, _FIBRILLATING, _AGAINST = range(4)
STATE_SIZE = 4


@lean_kernel
def find_usable(state: Floats, conducted: Flags, too_short: Flags, usable: Flags) -> None:
    """Leave in `usable` the intervals between beats that came from the atria."""
    for i in range(len(usable)):
        usable[i] &= conducted[i] and state[_AFTER_CONDUCTED] != 0 and state[_DOUBTED] == 0
        state[_DOUBTED] = _DOUBTED_AFTER_SHORTER if too_short[i] else max(state[_DOUBTED] - 1, 0)
        state[_AFTER_CONDUCTED] = conducted[i]


@lean_kernel
def weigh(state: Floats, evidence_per_s: Floats, rr_ms: Floats, verdicts: Flags) -> None:
    """Sum the evidence against the present verdict, and turn it at a limit. NaN tells nothing."""
    fibrillating, against = state[_FIBRILLATING] != 0, state[_AGAINST]
    for i in range(len(verdicts)):
        per_s = evidence_per_s[i]
        if np.isnan(per_s):
            per_s = _UNTELLING_IN_AF if fibrillating else _UNTELLING
        evidence = per_s * rr_ms[i] / 1000
        against = max(against - evidence if fibrillating else against + evidence, 0.0)
        if against >= _LIMIT:
            fibrillating, against = not fibrillating, 0.0
        verdicts[i] = fibrillating
    state[_FIBRILLATING], state[_AGAINST] = fibrillating, against
