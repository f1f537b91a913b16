"""The pages of a stay's report: what happened first, and then the evidence."""

from drivers.recording.reader import Recording
from dsp.hrv.beat_table import Span
from monitor.common.words import NO_VALUE, length_text
from monitor.report.parts import events, findings, indices, method, samples, setup
from monitor.report.parts.curves import curves_picture, plotted
from monitor.report.parts.episodes import RUNS, STANDSTILLS
from monitor.report.parts.rhythm import Rhythm, length_s
from monitor.report.parts.timeline import time_axis
from monitor.report.parts.waves import waves_section
from monitor.report.parts.wording import counted, listed, quantity, sentence, share
from monitor.report.render.document import Block, Document, Facts, Heading, Text, Tile, Tiles
from monitor.report.stay import trends
from monitor.report.stay.reading import Stay

_LEAST_ANALYSED_SHARE = 0.8
_INDEX_TILES = 4
_MOST_OVERLAID = 7


def stay_document(stay: Stay) -> Document:
    origin, result, rhythm = stay.origin, stay.result, stay.rhythm
    clock = origin.clock
    whole = Span(0.0, clock.end_t)
    chosen = [
        *samples.at_entries(stay.entries),
        *samples.findings(rhythm),
        *samples.typical("A typical rate", rhythm),
        *samples.fastest("Highest rate", rhythm),
        *samples.slowest("Lowest rate", rhythm),
    ]
    blocks = [
        *_summary(stay),
        *_indices(stay),
        *trends.index_trends(stay),
        *waves_section(
            result.waves, {"Whole": whole}, lambda axes, _: time_axis(axes, clock, whole)
        ),
        *trends.period_table(stay),
        *events.alarm_list(events.alarms_of(stay.entries), clock),
        *events.marker_list(stay.entries, clock),
        *setup.change_list(stay.stored, clock),
        *samples.ecg_section(chosen, stay.stored, rhythm, clock, result.plan.lead),
        *_quality(stay),
        *method.settings_section(result.plan),
        *indices.published_section(result.plan.preset, {"Here": result.published}),
    ]
    title = "Monitoring report" if isinstance(stay.stored, Recording) else "Heart rhythm report"
    return Document(title, origin.subtitle, blocks)


def _summary(stay: Stay) -> list[Block]:
    rhythm, clock = stay.rhythm, stay.origin.clock
    blocks: list[Block] = [*stay.origin.warnings, *setup.warnings(stay.stored, clock)]
    alarms = events.alarms_of(stay.entries)
    if urgent := [alarm for alarm in alarms if alarm.priority == "high"]:
        blocks.append(Text(f"High-priority alarms: {events.in_words(urgent)}.", "warning"))
    if slow := [alarm for alarm in alarms if alarm.name in ("st_change", "long_qtc")]:
        blocks.append(Text(f"Alarms of the averaged beat: {events.in_words(slow)}.", "warning"))
    if not rhythm.n_beats:
        blocks.append(Text("No usable beats were found, so nothing can be counted.", "warning"))
    else:
        if rhythm.analysed_s < _LEAST_ANALYSED_SHARE * clock.end_t:
            seen = f"{length_text(rhythm.analysed_s)} of {length_text(clock.end_t)}"
            words = f"Only {seen} could be analysed. Nothing is known of the rest."
            blocks.append(Text(words, "warning"))
        blocks += [Text(_lead(stay), "lead"), Tiles(_rhythm_tiles(rhythm)), *_index_tiles(stay)]
    blocks.append(trends.overview(stay))
    blocks += findings.rhythm_section(rhythm, clock)
    if alarms:
        caption = "As they were raised at the bed."
        if not isinstance(stay.stored, Recording):
            caption = "Those that the file would raise at a bed with today's limits."
        caption += " Edits in review do not change them." * bool(stay.edits)
        blocks.append(events.alarm_summary(alarms, clock, caption))
    return blocks


def _lead(stay: Stay) -> str:
    rhythm = stay.rhythm
    words = f"{rhythm.n_beats:,} beats in {length_text(stay.origin.clock.end_t)}"
    if rhythm.mean_bpm:
        words += f", at a mean rate of {rhythm.mean_bpm:.0f} bpm"
    if found := findings.notable(rhythm):
        return f"{words}. Found: {listed(found)}."
    # A standstill or a flutter leaves no beats to count, so an alarm rules out any all-clear.
    if alarms := events.serious(stay.entries):
        return f"{words}. Alarms: {events.in_words(alarms)}."
    if rhythm.af_pct is None:
        return f"{words}."
    sought = ["atrial fibrillation", *["ventricular run"] * rhythm.has_labels]
    sought += ["pause"] * (rhythm.signal == "ecg")
    return f"{words}. No {listed(sought, 'or')} was found."


def _rhythm_tiles(rhythm: Rhythm) -> list[Tile]:
    bpm, episodes = rhythm.rates.values, rhythm.episodes("af")
    pauses, runs = rhythm.episodes(*STANDSTILLS), rhythm.episodes(*RUNS)
    doubt = ", judged from timing alone" * (rhythm.signal != "ecg")
    ventricular = Tile("Ventricular beats", NO_VALUE, "Needs an ECG")
    if rhythm.has_labels:
        count = rhythm.count("V")
        note = f"{share(100 * count / rhythm.n_beats)}; {counted(len(runs), 'run')}"
        ventricular = Tile(ventricular.label, f"{count:,}", note * bool(count or runs))
    paused = Tile(f"Pauses ≥ {rhythm.limits.pause_s:g} s", NO_VALUE, "Needs an ECG")
    if rhythm.signal == "ecg":
        longest = findings.longest_text(pauses).capitalize()
        paused = Tile(paused.label, f"{len(pauses):,}", longest)
    return [
        Tile(
            "Heart rate",
            quantity(rhythm.mean_bpm, "bpm"),
            f"From {bpm.min():.0f} to {bpm.max():.0f}" if len(bpm) else "",
        ),
        Tile(
            "Atrial fibrillation",
            share(rhythm.af_pct),
            (counted(len(episodes), "episode") + doubt) * bool(episodes),
        ),
        ventricular,
        paused,
    ]


def _index_tiles(stay: Stay) -> list[Block]:
    result = stay.result
    main = result.main
    if not main.span:
        words = f"There are no indices of {main.stretch.rule}: {main.stretch.span}"
        return [Text(sentence(words), "warning")]
    of_what = f"Of {main.stretch.rule}"
    if result.plan.method.select == "day_night":
        of_what = ""
    elif result.plan.bounds:
        of_what = f"Of {length_text(length_s(main.span))} as given"
    keys = indices.leading_keys(result.plan.keys)[:_INDEX_TILES]
    return [Tiles([indices.index_tile(key, main, of_what) for key in keys])]


def _indices(stay: Stay) -> list[Block]:
    result = stay.result
    plan, main = result.plan, result.main
    if not (main.span or any(part.span for part in result.parts.values())):
        return []
    parts = {name.capitalize(): part for name, part in result.parts.items()}
    blocks: list[Block] = [Heading("Heart-rate variability", new_page=True)]
    if not result.main_is_a_part:
        blocks += indices.index_table(main, result.plan.keys)
        blocks += curves_picture({"": plotted(main, stay.beats, plan)})
    if parts:
        blocks += indices.side_by_side(parts, plan.part_keys)
        overlaid = list(parts.items())[:_MOST_OVERLAID]
        blocks += curves_picture({name: plotted(part, stay.beats, plan) for name, part in overlaid})
    return blocks


def _quality(stay: Stay) -> list[Block]:
    result, clock = stay.result, stay.origin.clock
    parts = {name.capitalize(): part for name, part in result.parts.items()}
    if not result.main_is_a_part:
        parts = {"Indices": result.main} | parts
    gaps = [entry.end_t - entry.t for entry in stay.entries if entry.kind == "gap"]
    facts = [
        *stay.origin.facts,
        ("Read as", result.detail or ""),
        ("Length", length_text(clock.end_t)),
        ("Rhythm analysed", length_text(stay.rhythm.analysed_s)),
        method.gaps_fact(gaps),
        method.edits_fact(stay.edits),
    ]
    return [
        Heading("Data quality"),
        Facts([fact for fact in facts if fact[1]]),
        *method.exclusions({name: (part, stay.beats, clock) for name, part in parts.items()}),
    ]
