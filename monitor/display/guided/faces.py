"""The wording of the large panels at each moment of a test."""

import math

from monitor.common.words import count_text
from monitor.display.guided import words
from monitor.display.guided.conductor import Conductor
from monitor.display.guided.panels import Face
from monitor.display.widgets import theme
from monitor.display.widgets.text import clock_text
from monitor.protocols.rest import Stability

_BAR_STEPS = 200


def timer_face(conductor: Conductor) -> Face:
    step, timetable = conductor.step, conductor.test.timetable
    steps = [words.READY, *timetable.names]
    title, place = words.STEP_NAMES[step], f"Step {steps.index(step) + 1} of {len(steps)}"
    if step not in words.GUIDANCE:
        plan = ", ".join(f"{name} {clock_text(s)}" for name, s in timetable.lengths_s.items())
        paragraphs = words.PREPARATION[timetable.protocol], f"Then: {plan}.", words.HOW_TO
        return Face(title, place, words="\n\n".join(paragraphs))
    cue = _cue(conductor)
    return Face(
        f"{title}: {'time left' if conductor.left_s else 'time is up'}",
        place,
        time_left(conductor),
        theme.TEXT if conductor.left_s else theme.GREEN,
        round(conductor.progress * _BAR_STEPS) / _BAR_STEPS,
        cue or words.GUIDANCE[step],
        spoken=cue is not None,
    )


def time_left(conductor: Conductor) -> str:
    return clock_text(math.ceil(conductor.left_s))


def laps_face(conductor: Conductor) -> Face:
    journal = conductor.test.journal
    course_m = journal.number("course_m")
    lap = "lap length not given" if course_m is None else f"1 lap = {course_m:g} m"
    facts = [] if course_m is None else [f"{conductor.laps * course_m:g} m in whole laps"]
    rests = journal.rests(conductor.now_t)
    if conductor.resting and rests:
        facts.append(f"resting for {clock_text(rests[-1].end_t - rests[-1].start_t)}")
    elif rests:
        facts.append(count_text(len(rests), "rest"))
    title, colour = ("RESTING", theme.ORANGE) if conductor.resting else ("Laps", theme.CYAN)
    return Face(title, lap, str(conductor.laps), colour, words=" · ".join(facts))


def stability_face(stability: Stability) -> Face:
    beats, needed, lacking = stability
    if lacking is None:
        title, colour, note = "✓ Enough stable beats", theme.GREEN, "A result can be given."
    elif beats < needed:
        title, colour, note = "Collecting beats", theme.CYAN, f"No result yet: {lacking}."
    else:
        title, colour, note = "⚠ Not stable enough", theme.YELLOW, f"No result yet: {lacking}."
    return Face(title, f"{needed} usable needed", str(beats), colour, beats / needed, note)


def _cue(conductor: Conductor) -> str | None:
    match conductor.step:
        case "rest" if not conductor.left_s:
            return words.BEFORE_WALK
        case "walk":
            while_resting = words.WHILE_RESTING if conductor.resting else None
            return words.cue_at(conductor.elapsed_s) or while_resting
        case "recovery" if conductor.elapsed_s < words.CUE_SHOWN_S:
            return words.AT_THE_END
    return None
