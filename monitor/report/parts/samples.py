"""Which moments of an ECG a report shows."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from drivers.stream import StoredStream
from dsp.hrv.beat_table import Span
from monitor.report.parts.episodes import STANDSTILLS
from monitor.report.parts.events import serious
from monitor.report.parts.rhythm import Rhythm, length_s
from monitor.report.parts.strips import STRIP_S, Sample, strip_pictures
from monitor.report.parts.wording import shortened
from monitor.report.render.document import Block, Heading, Text
from monitor.stored.review.clock import Clock
from monitor.stored.review.entries import Entry

_MOST_URGENT_ALARMS = 8
_MOST_MARKERS = 6
_LONGEST_TITLE = 120
# An alarm comes some seconds after its cause.
_AFTER_ALARM_S = 1.5
_SAME_STRIP_S = 1.0
_BPM_PER_FLAW = 3
_KEY = (
    "Above the trace are the intervals in ms and the beats' labels: N sinus, S supraventricular, "
    "V ventricular, F fusion, Q paced or unknown, ? on an unclear signal. A large square is 5 mm "
    "when printed at full size, and the step at the left is 1 mV. Drift under 0.05 Hz is removed."
)


def ecg_section(
    samples: Iterable[Sample],
    stored: StoredStream | None,
    rhythm: Rhythm,
    clock: Clock,
    lead: str | None,
) -> list[Block]:
    if stored is None:
        return [Heading("ECG"), Text("There is no recording of the signal to take strips from.")]
    if rhythm.signal != "ecg":
        return [Heading("ECG"), Text("The source holds the times of the beats, but no ECG.")]
    chosen = _merged(samples) or [Sample.around("The signal, halfway through", clock.end_t / 2)]
    pictures = strip_pictures(chosen, stored, rhythm.beats, clock, lead)
    if not pictures:
        return [Heading("ECG"), Text("There is no signal to show.")]
    return [Heading("ECG"), *pictures, Text(_KEY, "note")]


def typical(title: str, rhythm: Rhythm) -> Iterator[Sample]:
    """Of the times when the rate is near its median, one with the fewest beats left out."""
    t, bpm = rhythm.rates
    if len(t):
        left_out_t = rhythm.beats.t[~rhythm.beats.is_nn]
        flaws = left_out_t.searchsorted(t + 1) - left_out_t.searchsorted(t - STRIP_S)
        distance_bpm = np.abs(bpm - np.median(bpm)) + _BPM_PER_FLAW * flaws
        yield _at_rate(title, rhythm, int(distance_bpm.argmin()))


def fastest(title: str, rhythm: Rhythm) -> Iterator[Sample]:
    if len(rhythm.rates.t):
        yield _at_rate(title, rhythm, int(rhythm.rates.values.argmax()))


def slowest(title: str, rhythm: Rhythm) -> Iterator[Sample]:
    if len(rhythm.rates.t):
        yield _at_rate(title, rhythm, int(rhythm.rates.values.argmin()))


def findings(rhythm: Rhythm) -> Iterator[Sample]:
    """The worst of each kind that was counted, so that the reader can check it."""
    if pauses := [each.span for each in rhythm.episodes(*STANDSTILLS) if each.beats]:
        pause = max(pauses, key=length_s)
        yield _showing(f"Longest pause, {length_s(pause):.1f} s", pause)
    for label, kind in (("V", "ventricular"), ("S", "supraventricular")):
        if groups := rhythm.groups(label):
            run = max(groups, key=lambda run: run.beats or 0)
            yield _showing(f"Most {kind} beats in a row, {run.beats}", run.span)
        elif len(t := rhythm.beats.t[rhythm.labelled(label)]):
            yield Sample.around(f"A {kind} beat", float(t[len(t) // 2]))
    if rhythm.fibrillation:
        episode = max(rhythm.fibrillation, key=length_s)
        yield Sample.around("In the longest episode of atrial fibrillation", sum(episode) / 2)


def at_entries(entries: Sequence[Entry]) -> Iterator[Sample]:
    """The first alarm of each kind that concerns the patient, more urgent ones, and markers."""
    alarms = serious(entries)
    firsts = {alarm.text: alarm for alarm in reversed(alarms)}
    urgent = [alarm for alarm in alarms if alarm.priority == "high"][:_MOST_URGENT_ALARMS]
    for alarm in dict.fromkeys([*urgent, *firsts.values()]):
        yield Sample.ending(f"Alarm: {alarm.text}", alarm.t + _AFTER_ALARM_S)
    for marker in [entry for entry in entries if entry.kind == "marker"][:_MOST_MARKERS]:
        yield Sample.around(f"Marked “{shortened(marker.text, _LONGEST_TITLE)}”", marker.t)


def _at_rate(title: str, rhythm: Rhythm, row: int) -> Sample:
    """A rate belongs to the beats that end at its time."""
    t, bpm = (float(column[row]) for column in rhythm.rates)
    return Sample.ending(f"{title}, {bpm:.0f} bpm", t + 0.5)


def _showing(title: str, span: Span) -> Sample:
    """In the middle if it fits, and else from its onset."""
    return Sample.around(title, min(sum(span) / 2, span.start_t - 1 + STRIP_S / 2))


def _merged(samples: Iterable[Sample]) -> list[Sample]:
    """Of two that show the same seconds, the earlier in the list gets both titles."""
    kept: list[Sample] = []
    for sample in samples:
        for i, other in enumerate(kept):
            if abs(other.start_t - sample.start_t) < _SAME_STRIP_S:
                kept[i] = other._replace(title=f"{other.title}. {sample.title}")
                break
        else:
            kept.append(sample)
    return kept
