"""A rhythm's counts in words."""

from collections.abc import Sequence, Sized

from dsp.arrhythmia.patterns import SHORTEST_RUN
from monitor.common.alarm_catalogue import ALARMS
from monitor.common.words import length_text
from monitor.report.parts.episodes import RUNS, STANDSTILLS, Episode
from monitor.report.parts.rhythm import Rhythm, length_s
from monitor.report.parts.wording import counted, share
from monitor.report.render.document import Block, Facts, Heading, Text
from monitor.stored.review.clock import Clock

_LISTED = "asystole", "vf", "vt", "nsvt", "ventricular_rhythm", "svt"
_PATTERNS = {"bigeminy": "bigeminy", "trigeminy": "trigeminy", "r_on_t": "R on T"}
_HOW_FOUND = {
    "ecg": "Beats and rhythm were labelled by the program; check them against the strips. In a "
    "very fast or chaotic rhythm, the count of beats falls short. An episode that raised an alarm "
    "is counted even where the beats do not show it, unless they were edited in review.",
    "annotations": "The beats' labels are the file's own. Fibrillation is judged by the program "
    "from timing alone, and a long interval may be beats that were not annotated.",
    "intervals": "With no ECG, the kind of an ectopic beat is not known, fibrillation is judged "
    "from timing alone, and a long interval may be beats that the sensor missed.",
}


def rhythm_section(rhythm: Rhythm, clock: Clock) -> list[Block]:
    how = Text(_HOW_FOUND[rhythm.signal], "note")
    return [Heading("Rhythm"), rhythm_facts(rhythm, clock), how] if rhythm.n_beats else []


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
    if flutters := rhythm.episodes("vf"):
        found.append(f"{counted(len(flutters), 'episode')} of ventricular fibrillation")
    if runs := rhythm.episodes(*RUNS):
        found.append(counted(len(runs), "ventricular run") + _in_brackets(longest_text(runs)))
    if bursts := rhythm.episodes("svt"):
        words = f"{counted(len(bursts), 'episode')} of supraventricular tachycardia"
        found.append(words + _in_brackets(longest_text(bursts)))
    if rhythm.signal == "ecg" and (pauses := rhythm.episodes(*STANDSTILLS)):
        found.append(counted(len(pauses), "pause") + _in_brackets(longest_text(pauses)))
    return found


def rhythm_facts(rhythm: Rhythm, clock: Clock) -> Facts:
    pairs = [("Beats", f"{rhythm.n_beats:,}")]
    if rhythm.has_labels:
        pairs += _ectopy(rhythm, clock)
        others = ("Fusion", rhythm.count("F")), ("Paced or unknown", rhythm.count("Q"))
        pairs += [(label, f"{count:,}") for label, count in others if count]
    for name in _LISTED:
        if episodes := rhythm.episodes(name):
            words = counted(len(episodes), "episode"), longest_text(episodes, clock)
            pairs.append((ALARMS[name].label, _joined(*words, *_sources(episodes, rhythm))))
    pauses = rhythm.episodes(*STANDSTILLS)
    count = f"{len(pauses):,}" if pauses else "none"
    pause_words = _joined(
        f"{count} of {rhythm.limits.pause_s:g} s or more",
        longest_text(pauses, clock),
        _unseen(pauses),
    )
    pairs += [(pauses_title(rhythm), pause_words), ("Atrial fibrillation", _af(rhythm, clock))]
    return Facts(pairs)


def longest_text(episodes: Sequence[Episode], clock: Clock | None = None) -> str:
    """Of those that the beats show."""
    if not (seen := [each for each in episodes if each.beats]):
        return ""
    if seen[0].name in STANDSTILLS:
        longest = max(seen, key=lambda each: length_s(each.span))
        size = f"{length_s(longest.span):.1f} s"
    else:
        longest = max(seen, key=lambda each: each.beats or 0)
        size = f"{longest.beats} beats at {longest.bpm:.0f} bpm"
    which = "longest measured " if len(seen) < len(episodes) else _longest(seen)
    return which + size + (f", at {clock.when(longest.span.start_t)}" if clock else "")


def _ectopy(rhythm: Rhythm, clock: Clock) -> list[tuple[str, str]]:
    atrial = rhythm.groups("S")
    atrial_runs = [group for group in atrial if (group.beats or 0) >= SHORTEST_RUN]
    # Timing alone can show a tachycardia whose beats look like sinus ones.
    atrial_runs += [
        burst
        for burst in rhythm.episodes("svt")
        if not any(_overlap(burst, run) for run in atrial_runs)
    ]
    couplets = sum(group.beats == 2 for group in atrial)
    patterns = ((words, len(rhythm.episodes(name))) for name, words in _PATTERNS.items())
    ventricular = _counts(
        rhythm, "V", len(rhythm.episodes("couplet")), rhythm.episodes(*RUNS), clock
    )
    tally = ", ".join(f"{words} ({count:,})" for words, count in patterns if count)
    return [
        ("Ventricular", ventricular),
        *[("Ventricular patterns", tally)] * bool(tally),
        ("Supraventricular", _counts(rhythm, "S", couplets, atrial_runs, clock)),
    ]


def _counts(rhythm: Rhythm, label: str, couplets: int, runs: list[Episode], clock: Clock) -> str:
    if not (count := rhythm.count(label)) and not runs:
        return "none"
    words = (
        f"{count:,} ({share(100 * count / rhythm.n_beats)}), {counted(couplets, 'couplet')}, "
        f"{counted(len(runs), 'run')} of {SHORTEST_RUN} or more"
    )
    return _joined(words, longest_text(runs, clock))


def _af(rhythm: Rhythm, clock: Clock) -> str:
    unseen = _unseen(rhythm.episodes("af"))
    if not (spans := rhythm.fibrillation):
        return unseen or ("too few beats to tell" if rhythm.af_pct is None else "none found")
    longest = max(spans, key=length_s)
    return _joined(
        f"{share(rhythm.af_pct)} of the time, in {counted(len(rhythm.episodes('af')), 'episode')}",
        f"{_longest(spans)}{length_text(length_s(longest))} from {clock.when(longest.start_t)}",
        unseen,
    )


def _sources(episodes: Sequence[Episode], rhythm: Rhythm) -> tuple[str, str]:
    silent = sum(not each.alarmed for each in episodes) * (rhythm.entries is not None)
    return _unseen(episodes), f"{silent:,} raised no alarm" * bool(silent)


def _unseen(episodes: Sequence[Episode]) -> str:
    count = sum(each.beats is None for each in episodes)
    return f"{count:,} known from the alarm alone" * bool(count)


def _overlap(one: Episode, other: Episode) -> bool:
    return one.span.start_t <= other.span.end_t and other.span.start_t <= one.span.end_t


def _joined(*parts: str) -> str:
    return "; ".join(filter(None, parts))


def _in_brackets(words: str) -> str:
    return words and f" ({words})"


def _longest(among: Sized) -> str:
    return "longest " * (len(among) > 1)
