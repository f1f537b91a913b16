"""The memory of one lead's detector, and the rows that it writes.

Every lead is resampled to `TICK_HZ`, so that nothing after the first filter knows the source's
rate. Lengths are in ticks unless their name says otherwise.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Record = Any
"""One element of a structured array. numba gives its fields as attributes."""
Records = NDArray[Any]
Floats = NDArray[np.float32]

TICK_HZ = 200
RING = 2048
MASK = RING - 1
# The start of each ring is repeated after its end, so that any window is contiguous.
RING_TAIL = 224
LANES = 16
_RING_ROOM = RING + RING_TAIL + LANES
INPUT_RING = 1024
# A batch of samples makes fewer ticks than `AHEAD`, and leaves the input ring room for the filter.
AHEAD, BATCH_S, LARGEST_BATCH = 128, 0.4, INPUT_RING // 2
PHASES = 64

# The QRS band and the envelope are centred filters, so they are known this much later.
FILTER_LAG = 12
LOOK_AHEAD = 40
REFRACTORY = 40
LONGEST_WAIT = 2 * TICK_HZ
LEARNING = 5 * TICK_HZ // 2

CANDIDATES = 128
QRS_HALF = 16
QRS = 2 * QRS_HALF
# A whole beat, from before the P wave into the T wave.
BEAT_BEFORE = 56
BEAT = 128
TEMPLATES = 12
HISTORY = 8
WIDTHS = 4

FEATURES = 96
# The labelling network's first features are its own earlier answers.
FEEDBACK_FEATURES = 7
HIDDEN = (48, 24)
# A is a beat conducted in atrial fibrillation: labelled N, as PhysioNet does, but not sinus.
LABELS = "NSVFQA"
CLASSES = len(LABELS)
N, S, V, F, Q, A = range(CLASSES)
# Python's own integers are literal types to numba, which would compile a callee for each.
SIGHT, REVIEW, LABEL, WAVEFORM = np.arange(4)
# What a few seconds of waveform can be.
ORDINARY, TACHYCARDIA, FIBRILLATION = range(3)
STRETCH = 3 * TICK_HZ
COARSE = STRETCH // 4
GOOD, NOISY, FLAT, MISSING = range(4)

# A row of weights for each input.
NETWORK = np.dtype(
    [
        ("w1", "f4", (FEATURES, HIDDEN[0])),
        ("b1", "f4", HIDDEN[0]),
        ("w2", "f4", HIDDEN),
        ("b2", "f4", HIDDEN[1]),
        ("w3", "f4", (HIDDEN[1], len(LABELS))),
        ("b3", "f4", len(LABELS)),
        ("padding", "f4", 2),  # to whole cache lines, and for the lanes that reach past `b3`
    ],
    align=True,
)

# A peak of the envelope, which may be a QRS.
CANDIDATE = np.dtype(
    [
        ("tick", "i8"),
        ("centre", "f8"),  # of its slope energy, between ticks
        ("height", "f8"),
        ("energy", "f8"),
        ("p", "f8"),  # that it is a QRS
        ("seen_t", "f8"),
        ("period", "f8"),  # since the last candidate that looked the same, or 0
        ("accepted", "?"),
        ("spike", "?"),  # as sharp and brief as a pacemaker's pulse
        ("ventricular", "f8"),  # chance, if it became a beat
        ("likeness", "f8"),  # to the normal shape, if it became a beat
        ("qrs", "f4", QRS),
    ],
    align=True,
)

# The running mean of the beats of one shape, with its largest deflection in the middle.
TEMPLATE = np.dtype(
    [
        ("serial", "i8"),
        ("count", "i8"),  # 0 for an empty slot
        ("weight", "f8"),  # a count that fades
        ("peak_offset", "f8"),  # from a candidate's centre
        ("earliness", "f8"),  # mean log of its beats' intervals over the recent mean
        ("pause", "f8"),  # the same for the intervals that follow
        ("repeats", "f8"),  # share of its beats that follow one of their own kind
        ("ventricular", "f8"),  # mean chance that its beats were
        ("widths", "f8", WIDTHS),
        ("qrs", "f4", QRS),
        ("wave", "f4", BEAT),
    ],
    align=True,
)

FRONT = np.dtype(
    [
        ("samples", "i8"),
        ("last_mv", "f8"),
        ("high_passed_mv", "f8"),
        ("mean_mv", "f8"),
        ("spread_mv", "f8"),
        ("least_step_mv", "f8"),  # the converter's resolution, as far as seen
        ("still", "i8"),  # samples since the value last changed
        ("longest_still", "f8"),  # lately, in a signal that went on
        ("at_rail", "?"),
        ("absent", "i8"),  # samples since the last that had a value
        ("input_mv", "f4", 2 * INPUT_RING),
        ("input_t", "f8", INPUT_RING),
        ("input_blind", "u1", INPUT_RING),
        ("input_least_step_mv", "f8", INPUT_RING),
        ("last_sample", "i8", AHEAD),  # where in the input ring a tick's newest sample is
        ("ticks", "i8"),
        ("t", "f8", RING),
        ("wave", "f4", _RING_ROOM),  # 0.7 to 37 Hz
        ("qrs", "f4", _RING_ROOM),  # 5 to 37 Hz
        ("slope", "f4", _RING_ROOM),
        ("envelope", "f4", _RING_ROOM),
        ("blind", "i8", RING),  # running count of ticks that are missing or stuck
        ("blind_run", "i8"),
    ],
    align=True,
)

# What has been learnt of this heart. All zeros is a fresh start.
MEMORY = np.dtype(
    [
        ("seeing", "i8"),  # ticks with a signal
        ("beats", "i8"),
        ("intervals", "i8"),
        ("heights", "f8", HISTORY),
        ("rr", "f8", HISTORY),
        ("level", "f8"),  # median height
        ("rr_median", "f8"),
        ("rr_mean", "f8"),
        ("rr_slow", "f8"),
        ("rr_sinus", "f8"),
        ("rr_change", "f8"),  # typical |log| ratio of successive intervals
        ("sinus_change", "f8"),  # the same between beats of the normal shape
        ("doubt", "f8"),
        ("sure_run", "i8"),  # beats in a row that left no doubt
        ("sure_until", "i8"),  # the tick until which they vouch for a heart
        ("calm_level", "f8"),  # height of sinus beats, followed slowly
        ("clutter", "f8"),  # height of rejected candidates
        ("typical_misfits", "f8", 3),  # of normal beats: QRS, P wave, ST-T
        ("normal", "i8"),  # the template of the sinus beats
        ("serials", "i8"),
        ("templates", TEMPLATE, TEMPLATES),
        ("running", TEMPLATE),  # of all sinus beats, to time them by
        ("running_misses", "i8"),
        ("p_steadiness", "f8"),  # how well the P waves of normal beats agree
        ("fibrillation", "f8"),  # running chance of it
        ("last_centre", "f8"),
        ("last_height", "f8"),
        ("last_p", "f8"),
        ("last_t", "f8"),
        ("last_blind", "i8"),
        ("last_template", "i8"),
        ("last_normal_run", "i8"),
        ("last_likeness", "f8"),
        ("last_p_likeness", "f8"),
        ("last_sinus", "?"),
        ("last_chances", "f8", len(LABELS)),
        ("last_qrs", "f4", QRS),
        ("last_wave", "f4", BEAT),
    ],
    align=True,
)

LEAD = np.dtype(
    [
        ("front", FRONT),
        ("memory", MEMORY),
        ("candidates", CANDIDATE, CANDIDATES),
        # Counts of candidates: reviewed <= sighted <= found.
        ("found", "i8"),
        ("sighted", "i8"),
        ("reviewed", "i8"),
        ("review_due", "i8"),
        ("now_t", "f8"),
        ("settled_t", "f8"),
        ("next_second", "i8"),
        ("rows", "i8"),
        ("examples", "i8"),
        ("features", "f4", FEATURES),
        ("hidden1", "f4", HIDDEN[0]),
        ("hidden2", "f4", 32),
        ("logits", "f4", 8),
        ("outputs", "f8", len(LABELS)),
        ("beat_qrs", "f4", QRS),
        ("beat_wave", "f4", BEAT),
        ("beat_widths", "f8", WIDTHS),
        ("misfits", "f8", 3),
        ("p_likeness", "f8"),
        ("coarse", "f4", 2 * COARSE),  # zeros follow, for its autocorrelation
        ("spare", "f4", 224),
        ("scratch", "f8", 96),
    ],
    align=True,
)

SIGHTING, BEAT_ROW, SECOND = range(3)
ROW = np.dtype(
    [
        ("kind", "i8"),
        ("t", "f8"),
        ("seen_t", "f8"),
        ("rr_ms", "f8"),  # NaN after a gap
        ("code", "i8"),  # a beat's label, or a second's quality
        ("is_nn", "?"),
        ("trusted", "?"),
        ("atrial", "f8"),  # a beat's chance of being in atrial fibrillation
        ("ventricular", "f8"),  # chance of a ventricular beat, or of seconds of their tachycardia
        ("fibrillation", "f8"),  # a second's chance of ending in ventricular fibrillation
        ("noise", "f8"),  # of a second, for comparing leads: 0 is perfect
        ("size_mv", "f8"),  # the largest deflection broad enough to be a QRS
        ("slope_mv", "f8"),  # a beat's envelope
    ],
    align=True,
)

# What a network saw, kept for training.
EXAMPLE = np.dtype([("network", "i8"), ("t", "f8"), ("features", "f4", FEATURES)], align=True)
