"""A rhythm's counts in words."""

from collections.abc import Sized

from monitor.report.document import Facts
from monitor.report.rhythm import SHORTEST_RUN, Rhythm, length_s
from monitor.report.wording import counted, share
from monitor.review.clock import Clock
from monitor.words import length_text

_HOW_FOUND = {
    "ecg": "Beats and rhythm were labelled by the program; check them against the strips. In a "
    "very fast or chaotic rhythm the counts fall short, and the alarms say more.",
    "annotations": "The beats' labels are the file's own. Fibrillation is judged by the program "
    "from timing alone, and a long interval may be beats that were not annotated.",
    "intervals": "With no ECG, the kind of an ectopic beat is not known, fibrillation is judged "
    "from timing alone, and a long interval may be beats that the sensor missed.",
}


def how_found(rhythm: Rhythm) -> str:
    return _HOW_FOUND[rhythm.signal]


def pauses_title(rhythm: Rhythm) -> str:
    return "Pauses" if rhythm.signal == "ecg" else "Long intervals"


def notable(rhythm: Rhythm) -> list[str]:
    """What a reader must not miss, each as part of a sentence."""
    found = []
    if rhythm.fibrillation:
        name = "atrial fibrillation"
        name = name if rhythm.signal == "ecg" else f"possible {name} (from timing alone)"
        found.append(f"{name} for {share(rhythm.af_pct)} of the time")
    if rhythm.paced_pct:
        found.append(f"a paced rhythm for {share(rhythm.paced_pct)} of the time")
    if runs := rhythm.runs("V"):
        longest = max(runs, key=lambda run: run.beats)
        size = f"{longest.beats} beats at {longest.bpm:.0f} bpm"
        found.append(f"{counted(len(runs), 'ventricular run')} ({_longest(runs)}{size})")
    if rhythm.signal == "ecg" and (pauses := rhythm.pauses):
        size = f"{max(map(length_s, pauses)):.1f} s"
        found.append(f"{counted(len(pauses), 'pause')} ({_longest(pauses)}{size})")
    return found


def rhythm_facts(rhythm: Rhythm, clock: Clock) -> Facts:
    pairs = [("Beats", f"{rhythm.n_beats:,}")]
    if rhythm.has_labels:
        pairs.append(("Ventricular", _ectopy(rhythm, "V", clock)))
        pairs.append(("Supraventricular", _ectopy(rhythm, "S", clock)))
        others = ("Fusion", rhythm.count("F")), ("Paced or unknown", rhythm.count("Q"))
        pairs += [(label, f"{count:,}") for label, count in others if count]
    pauses, episodes = rhythm.pauses, rhythm.fibrillation
    pause_words = f"none of {rhythm.pause_s:g} s or more"
    if pauses:
        pause = max(pauses, key=length_s)
        pause_words = (
            f"{len(pauses):,} of {rhythm.pause_s:g} s or more; {_longest(pauses)}"
            f"{length_s(pause):.1f} s at {clock.when(pause.start_t)}"
        )
    af_words = "too few beats to tell" if rhythm.af_pct is None else "none found"
    if episodes:
        episode = max(episodes, key=length_s)
        af_words = (
            f"{share(rhythm.af_pct)} of the time, in {counted(len(episodes), 'episode')}; "
            f"{_longest(episodes)}{length_text(length_s(episode))} from "
            f"{clock.when(episode.start_t)}"
        )
    pairs += [
        (pauses_title(rhythm), pause_words),
        ("Atrial fibrillation", af_words),
    ]
    return Facts(pairs)


def _ectopy(rhythm: Rhythm, label: str, clock: Clock) -> str:
    if not (count := rhythm.count(label)):
        return "none"
    runs = rhythm.runs(label)
    couplets = len(rhythm.groups(label)) - len(runs)
    words = (
        f"{count:,} ({share(100 * count / rhythm.n_beats)}), {counted(couplets, 'couplet')}, "
        f"{counted(len(runs), 'run')} of {SHORTEST_RUN} or more"
    )
    if not runs:
        return words
    run = max(runs, key=lambda run: run.beats)
    at = clock.when(run.span.start_t)
    return f"{words}; {_longest(runs)}{run.beats} beats at {run.bpm:.0f} bpm, at {at}"


def _longest(among: Sized) -> str:
    return "longest " * (len(among) > 1)
