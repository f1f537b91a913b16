"""Cuts the filtered signal into frames of 40 ms, and runs the network that finds QRS complexes.

Its inputs depend on neither gain nor polarity, and on nothing older than six seconds. Changing one
means training again.
"""

from kernels.beats.arrays import TINY, log_ratio, put
from kernels.beats.front import blind_between
from kernels.beats.state import (
    FILTER_TAPS,
    FILTERS,
    FRAME,
    FRAMES_MASK,
    MASK,
    SLOPE_LAG,
    Floats,
    Record,
)
from kernels.compiled import inlined, lean_kernel
from kernels.lanes import highest, load, lowest, magnitude, store, total
from kernels.network import GROUP, advance

LEVELS = 8
FRAME_INPUTS = FILTERS + LEVELS
_HALF = FILTERS // 2
_NEAR, _QUIET, _BLOCK = 16, 24, 48
_FAINTEST_MV = 1e-9


@lean_kernel
def run_frames(lead: Record, networks: Record, end: int) -> None:
    """Every frame that lies before tick `end`."""
    finder = lead.finder
    for first in range(finder.steps, end // FRAME, GROUP):
        count = min(end // FRAME - first, GROUP)
        for row in range(count):
            frame, inputs = first + row, finder.inputs[row]
            near_mv, far_mv = describe_levels(lead.front, frame, inputs)
            _filter(lead.front, (frame + 1) * FRAME - 1, networks.filters, inputs)
            _compress(inputs, 0, near_mv)
            _compress(inputs, _HALF, far_mv)
        advance(finder, networks.finder, count, FRAME_INPUTS)


@lean_kernel
def describe_levels(front: Record, frame: int, inputs: Floats) -> tuple[float, float]:
    """Put how large the frame is beside earlier ones after the filters' places in `inputs`.

    Returns the two scales of the filters: the largest activity in their own span, and the typical
    largest of two seconds, which one artefact cannot move.
    """
    first, ring = frame * FRAME, front.frame_activity
    now_mv = total(load(front.slope, (first - SLOPE_LAG) & MASK, FRAME)) / FRAME + _FAINTEST_MV
    ring[frame & FRAMES_MASK] = ring[(frame & FRAMES_MASK) + FRAMES_MASK + 1] = now_mv
    near_mv = highest(load(ring, (frame + 1 - _NEAR) & FRAMES_MASK, _NEAR))
    quiet_mv = lowest(load(ring, (frame + 1 - _QUIET) & FRAMES_MASK, _QUIET))
    mean_mv = total(load(ring, (frame + 1 - _BLOCK) & FRAMES_MASK, _BLOCK)) / _BLOCK
    latest_mv = highest(load(ring, (frame + 1 - _BLOCK) & FRAMES_MASK, _BLOCK))
    earlier_mv = highest(load(ring, (frame + 1 - 2 * _BLOCK) & FRAMES_MASK, _BLOCK)) or latest_mv
    oldest_mv = highest(load(ring, (frame + 1 - 3 * _BLOCK) & FRAMES_MASK, _BLOCK)) or earlier_mv
    far_mv = max(min(latest_mv, earlier_mv), min(max(latest_mv, earlier_mv), oldest_mv))
    levels = (
        log_ratio(now_mv, 0.3 * near_mv, 4.0) / 2,
        log_ratio(near_mv, far_mv, 4.0),
        log_ratio(near_mv, latest_mv, 4.0),
        log_ratio(latest_mv, max(earlier_mv, oldest_mv), 4.0),
        log_ratio(quiet_mv + TINY, 0.04 * far_mv, 4.0) / 2,
        log_ratio(mean_mv, 0.2 * latest_mv, 3.0),
        2 * blind_between(front, first, first + FRAME - 1) / FRAME,
        max(1 - frame / _BLOCK, 0.0) * 2,
    )
    put(inputs, FILTERS, levels)
    return near_mv, far_mv


@inlined
def _filter(front: Record, last: int, filters: Floats, inputs: Floats) -> None:
    wave = front.wave[(last - 2 * (FILTER_TAPS - 1)) & MASK :]
    even, odd = wave[0] * load(filters, 0, FILTERS), wave[2] * load(filters, FILTERS, FILTERS)
    for tap in range(2, FILTER_TAPS, 2):
        even += wave[2 * tap] * load(filters, tap * FILTERS, FILTERS)
        odd += wave[2 * tap + 2] * load(filters, (tap + 1) * FILTERS, FILTERS)
    store(inputs, 0, magnitude(even + odd))


@inlined
def _compress(inputs: Floats, first: int, scale_mv: float) -> None:
    size_mv = load(inputs, first, _HALF)
    store(inputs, first, 4 * size_mv / (size_mv + scale_mv) - 1)
