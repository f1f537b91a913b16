"""How large a stretch of signal is, apart from the spikes of a pacemaker."""

import math

from kernels.beats.arrays import PLACES
from kernels.beats.state import MASK, TICK_HZ, Record
from kernels.compiled import inlined, lean_kernel
from kernels.lanes import highest, load, magnitude, total

_PIECE = 64
_SPIKE_RINGS = 8
_SEARCHED = _PIECE // 2 + 2 * _SPIKE_RINGS
_SPIKE_REACH, _SPIKE_HALF, _SPIKE_SHARE = 16, 6, 0.75
_SPIKE_SPAN = 2 * _SPIKE_REACH
# That of a 26.3 Hz wave. A pulse comes out of the filter at 27 Hz or more, a QRS at about 18.
_SPIKE_BENDING = (2 * math.sin(math.pi * 26.3 / TICK_HZ)) ** 2


@lean_kernel
def deflection_mv(front: Record, first: int, length: int) -> float:
    """The height of a stretch between 4 and 12 Hz, where hiss has little, without its spikes."""
    largest = 0.0
    for piece in range(0, length, _PIECE):
        start = (first + piece - 20) & MASK
        narrow = load(front.wave, start + 16, _PIECE)
        for tick in range(17, 24):
            narrow += load(front.wave, start + tick, _PIECE)
        broad = narrow
        for tick in range(16):
            later = load(front.wave, start + 24 + tick, _PIECE)
            broad += load(front.wave, start + tick, _PIECE) + later
        places = load(PLACES, 0, _PIECE)
        within = places < length - piece
        size_mv = magnitude(narrow / 8 - broad / 40)
        if highest(size_mv * within) <= largest:
            continue
        # Two halves, as an atrial and a ventricular spike can share a piece.
        for half in range(0, min(length - piece, _PIECE), _PIECE // 2):
            away = _sharpest(front, first + piece + half + _PIECE // 4) - first - piece
            if is_spike(front, first + piece + away):
                within = within * (1 - (magnitude(places - away) < _SPIKE_RINGS))
        largest = max(largest, highest(size_mv * within))
    return largest


@inlined
def _sharpest(front: Record, middle: int) -> int:
    """The tick near `middle` at which the wave bends most."""
    first = middle - _SEARCHED // 2
    start = (first - 1) & MASK
    around = load(front.wave, start, _SEARCHED) + load(front.wave, start + 2, _SEARCHED)
    bend = magnitude(around - 2 * load(front.wave, start + 1, _SEARCHED))
    return first + int(highest(load(PLACES, 0, _SEARCHED) * (1 - (bend < highest(bend)))))


@lean_kernel
def is_spike(front: Record, centre: int) -> bool:
    """It fills the filter's whole band, as a QRS hardly does, and stands alone, unlike hiss."""
    start = (centre - _SPIKE_REACH - 1) & MASK
    rise = load(front.wave, start + 1, _SPIKE_SPAN) - load(front.wave, start, _SPIKE_SPAN)
    bend = (
        load(front.wave, start + 2, _SPIKE_SPAN) - load(front.wave, start + 1, _SPIKE_SPAN) - rise
    )
    near = magnitude(load(PLACES, 0, _SPIKE_SPAN) - _SPIKE_REACH) < _SPIKE_HALF
    bending = total(bend * bend)
    sharp = bending > _SPIKE_BENDING * total(rise * rise)
    return sharp & (total(bend * bend * near) > _SPIKE_SHARE * bending)
