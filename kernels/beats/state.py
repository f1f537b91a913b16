"""The memory of one lead's detector, and the rows that it writes.

Every lead is resampled to `TICK_HZ`, so that nothing after the first filter knows the source's
rate. Lengths are in ticks unless their name says otherwise.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from kernels.network import INPUTS, SEQUENCE, WEIGHTS
from kernels.pace import PACE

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
AHEAD, BATCH_S, LARGEST_BATCH = 128, 0.48, INPUT_RING // 2
PHASES = 64

# The QRS band and the envelope are centred filters, so they are known this much later.
FILTER_LAG, SLOPE_LAG = 12, 2
FRAME, FRAMES_MASK = 8, 255
# Each of the finder's filters sees every other tick of the last 640 ms.
FILTERS = FILTER_TAPS = 64
# A frame answers for the moment this long before its end.
LOOK_AHEAD = 40
REFRACTORY = 40
LONGEST_WAIT = 2 * TICK_HZ

CANDIDATES = 128
QRS_HALF = 16
QRS = 2 * QRS_HALF
# A whole beat, from before the P wave into the T wave.
BEAT_BEFORE = 56
BEAT = 128
TEMPLATES = 12
HISTORY = 8
WIDTHS = 4

# A is a beat conducted in atrial fibrillation: labelled N, as PhysioNet does, but not sinus.
LABELS = "NSVFQA"
CLASSES = len(LABELS)
N, S, V, F, Q, A = range(CLASSES)
# Both networks answer with the labels, and then whether there is a QRS at all.
IS_QRS = CLASSES
# The finder goes on with where it is, in frames, and with the three kinds of waveform.
OFFSET, WAVEFORM = IS_QRS + 1, IS_QRS + 2
ORDINARY, TACHYCARDIA, FIBRILLATION = range(3)
# The labeller goes on with whether the interval joins two successive beats; whether noise has left
# its length true; and whether, if so, both are sinus beats.
IS_WHOLE, IS_TIMED, IS_NN = IS_QRS + 1, IS_QRS + 2, IS_QRS + 3
GOOD, NOISY, FLAT, MISSING = range(4)

NETWORKS = np.dtype(
    [("filters", "f4", (FILTER_TAPS, FILTERS)), ("finder", WEIGHTS), ("labeller", WEIGHTS)],
    align=True,
)

# A place where the finder saw some chance of a QRS.
CANDIDATE = np.dtype(
    [
        ("frame", "i8"),
        ("tick", "i8"),
        ("centre", "f8"),  # of its slope energy, between ticks
        ("height", "f8"),
        ("energy", "f8"),
        ("p", "f8"),  # that it is a QRS
        ("seen_t", "f8"),
        ("accepted", "?"),
        ("spike", "?"),  # as sharp and brief as a pacemaker's pulse
        ("chances", "f8", CLASSES),  # of each label, from the waveform alone
        ("qrs", "f4", QRS),
    ],
    align=True,
)

# What was first said of a beat, kept until the labeller has seen what follows it.
VERDICTS = 32
VERDICT = np.dtype(
    [("t", "f8"), ("label", "i8"), ("nn_chance", "f8"), ("is_beat", "?")], align=True
)

# The running mean of the beats of one shape, with its largest deflection in the middle.
TEMPLATE = np.dtype(
    [
        ("serial", "i8"),
        ("count", "i8"),  # 0 for an empty slot
        ("plain_beats", "i8"),  # those that the finder had no doubt of
        ("weight", "f8"),  # a count that fades
        ("peak_offset", "f8"),  # from a candidate's centre
        ("earliness", "f8"),  # mean log of its beats' intervals over the recent mean
        ("pause", "f8"),  # the same for the intervals that follow
        ("repeats", "f8"),  # share of its beats that follow one of their own kind
        ("ventricular", "f8"),  # mean chance that its beats were, by the finder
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
        ("frame_activity", "f4", 2 * (FRAMES_MASK + 1)),  # mean slope; the ring is held twice
    ],
    align=True,
)

# What has been learnt of this heart. All zeros is a fresh start.
MEMORY = np.dtype(
    [
        ("beats", "i8"),
        ("intervals", "i8"),
        ("heights", "f8", HISTORY),
        ("rr", "f8", HISTORY),
        ("level", "f8"),  # median height
        ("rr_median", "f8"),
        ("rr_mean", "f8"),
        ("pace", PACE),
        ("rr_sinus", "f8"),
        ("rr_change", "f8"),  # typical |log| ratio of successive intervals
        ("sinus_change", "f8"),  # the same between beats of the normal shape
        ("doubt", "f8"),
        ("untrusted", "f8"),  # running share of intervals
        ("sure_run", "i8"),  # beats in a row that left no doubt
        ("calm_level", "f8"),  # height of sure beats, followed slowly
        ("typical_misfits", "f8", 4),  # of normal beats: QRS, P wave, ST-T, punctual P wave
        ("normal", "i8"),  # the template of the sinus beats
        ("without_normal", "i8"),  # conducted beats since the last of that shape
        ("serials", "i8"),
        ("templates", TEMPLATE, TEMPLATES),
        ("running", TEMPLATE),  # of all conducted beats, to time them by
        ("running_misses", "i8"),
        ("punctual_beats", "i8"),
        ("punctual_wave", "f4", BEAT),  # of conducted beats that were not early
        ("p_steadiness", "f8"),  # how well the P waves of normal beats agree
        ("last_centre", "f8"),
        ("last_t", "f8"),
        ("last_blind", "i8"),
        ("last_template", "i8"),
        ("last_normal_run", "i8"),
        ("last_timed", "?"),
        ("last_label", "i8"),
        ("last_qrs", "f4", QRS),
        ("last_wave", "f4", BEAT),
        ("earlier_wave", "f4", BEAT),
    ],
    align=True,
)

LEAD = np.dtype(
    [
        ("finder", SEQUENCE),
        ("labeller", SEQUENCE),
        ("front", FRONT),
        ("memory", MEMORY),
        ("candidates", CANDIDATE, CANDIDATES),
        # Counts of candidates: settled <= reviewed <= found.
        ("found", "i8"),
        ("reviewed", "i8"),
        ("settled", "i8"),
        ("waveform_logits", "f4", (FRAMES_MASK + 1, 3)),
        ("verdicts", VERDICT, VERDICTS),
        ("blank_steps", "i8"),  # the labeller's latest steps that had no candidate
        ("last_revised_label", "i8"),
        ("now_t", "f8"),
        ("settled_t", "f8"),
        ("next_second", "i8"),
        ("rows", "i8"),
        ("examples", "i8"),
        ("features", "f4", INPUTS),
        ("chances", "f8", CLASSES),
        ("beat_qrs", "f4", QRS),
        ("beat_wave", "f4", BEAT),
        ("beat_widths", "f8", WIDTHS),
        ("misfits", "f8", 4),
        ("p_likeness", "f8"),
        ("spare", "f4", BEAT),
        ("scratch", "f8", HISTORY),
    ],
    align=True,
)

DETECTION, BEAT_ROW, SECOND, REVISION = range(4)
ROW = np.dtype(
    [
        ("kind", "i8"),
        ("t", "f8"),
        ("seen_t", "f8"),
        ("rr_ms", "f8"),  # NaN after a gap
        ("code", "i8"),  # a beat's label, or a second's quality
        ("nn_chance", "f8"),  # NaN where the interval cannot be NN
        ("trusted", "?"),
        ("sure", "?"),  # the finder had no doubt of the QRS, whatever came before
        ("atrial", "f8"),  # a beat's chance of being in atrial fibrillation
        ("ventricular", "f8"),  # chance of a ventricular beat, or of seconds of their tachycardia
        ("fibrillation", "f8"),  # a second's chance of ending in ventricular fibrillation
        ("noise", "f8"),  # of a second, for comparing leads: 0 is perfect
        ("size_mv", "f8"),  # the largest deflection broad enough to be a QRS
        ("slope_mv", "f8"),  # a beat's envelope
    ],
    align=True,
)

# A step of the labeller, kept for training. `t` is NaN for a blank one.
EXAMPLE = np.dtype(
    [("t", "f8"), ("kept", "?"), ("may_be_nn", "?"), ("features", "f4", INPUTS)], align=True
)
