"""What the window tells the tester, and has them tell the patient."""

from typing import NamedTuple

from monitor.bed.phases.fields import CONTRAINDICATIONS
from monitor.bed.phases.journal import DONE, Journal
from monitor.bed.phases.timetable import WALK_S

READY = "ready"
"""The step before a test's first phase."""

TEST_NAMES = {"walk": "Walk test", "rest": "Rest test"}
STEP_NAMES = {
    READY: "Get ready",
    "rest": "Rest",
    "walk": "Walk",
    "recovery": "Recovery",
    "settle": "Settle",
    "record": "Record",
    DONE: "Result",
}
PREPARATION = {
    "walk": "Seat the patient by the start of the course, and check the signal.",
    "rest": "Have the patient lie on their back in a quiet room, and check the signal.",
}
HOW_TO = (
    "Every field is optional, and can be changed later.\n\n"
    "The large button, Space or a presenter's clicker does the next thing."
)
LINK_LOST = "There is no signal, but the test goes on."
GUIDANCE = {
    "rest": "Take the readings, then let the patient sit in silence.",
    "walk": "Count the laps, and speak only at the cues, so that tests can be compared.",
    "recovery": "Take the readings, and measure the unfinished lap.",
    "settle": "The patient lies still, awake, and breathes as usual.",
    "record": "No talking or moving until the time is up.",
}
BEFORE_WALK = "Cover as much ground as you can in six minutes, without running. You may rest."
WHILE_RESTING = "Take the time you need, and walk on when you can."
AT_THE_END = "Stop there, please."
CUE_SHOWN_S = 15.0


class Cue(NamedTuple):
    after_s: float
    words: str


WALK_CUES = (
    Cue(60, "That is one minute. Good work; five to go."),
    Cue(120, "Two minutes done. Carry on like this; four to go."),
    Cue(180, "Half way. Good work; three minutes to go."),
    Cue(240, "Four minutes done. Carry on like this; two to go."),
    Cue(300, "Good work. This is the last minute."),
    Cue(WALK_S - CUE_SHOWN_S, "Nearly there. When I say so, stand still where you are."),
)
BORG_ANCHORS = {
    0.0: "none",
    0.5: "barely felt",
    1.0: "very little",
    2.0: "a little",
    3.0: "middling",
    4.0: "quite a lot",
    5.0: "a lot",
    6.0: "a lot",
    7.0: "a great deal",
    8.0: "a great deal",
    9.0: "near the limit",
    10.0: "the limit",
}
_HIGHEST_MMHG = {"systolic_before_mmhg": 180, "diastolic_before_mmhg": 100}


def cue_at(walked_s: float) -> str | None:
    if walked_s >= WALK_S:
        return AT_THE_END
    return next((c.words for c in WALK_CUES if 0 <= walked_s - c.after_s < CUE_SHOWN_S), None)


def borg_text(score: float | None) -> str:
    """The words for a score, or a key to the scale while there is none."""
    scores = [score] if score is not None and score in BORG_ANCHORS else [0, 2, 3, 5, 10]
    return "Borg " + ", ".join(f"{each:g} = {BORG_ANCHORS[each]}" for each in scores)


def contraindication_warning(journal: Journal) -> str | None:
    """For those that are ticked, and for a pressure that was entered and is too high."""
    found = {key for key, value in journal.values.items() if value is True}
    if any((journal.number(key) or 0) > most for key, most in _HIGHEST_MMHG.items()):
        found.add("high_pressure")
    labels = [field.label for field in CONTRAINDICATIONS if field.key in found]
    return f"⚠ Ask a doctor before the walk. {'. '.join(labels)}." if labels else None
