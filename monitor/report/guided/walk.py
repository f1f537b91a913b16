"""The report of a six-minute walk test."""

from collections.abc import Iterator

from dsp.hrv.catalogue import INDICES
from dsp.hrv.needs import clock
from monitor.bed.phases.fields import CONTRAINDICATIONS, FIELDS, OBSERVATIONS
from monitor.common.words import NO_VALUE, length_text
from monitor.protocols.walk import FASTEST_AT_REST_BPM, FIGURES, PHASES, WalkResult
from monitor.report.guided.conduct import Conduct
from monitor.report.guided.oxygen import draw_spo2, spo2_facts
from monitor.report.parts import indices, samples, timeline
from monitor.report.parts.curves import curves_picture, plotted
from monitor.report.parts.rhythm import length_s
from monitor.report.parts.strips import Sample
from monitor.report.parts.wording import (
    BY_RATE,
    change_text,
    counted,
    listed,
    quantity,
    sentence,
    signed,
)
from monitor.report.render.document import (
    Block,
    Document,
    Facts,
    Heading,
    Picture,
    Table,
    Text,
    Tile,
    Tiles,
)
from monitor.report.render.figures import COLOURS, MUTED, new_figure
from monitor.stored.analysis.plan import ACCOUNT_KEYS

_NAMES = {name: name.capitalize() for name in PHASES}
_FIRST_PAGE_KEYS = ("sdnn_ms", "rmssd_ms", "lf_hf", "dfa_alpha1", "dc_ms", "ac_ms")
_TOLD_UNKNOWN_S = 5
_BETA_BLOCKER = (
    "The patient takes a beta-blocker: the age-predicted maximum (220 − age) does not hold, and "
    "the peak rate and the recovery may be blunted."
)


def walk_document(result: WalkResult) -> Document:
    conduct = Conduct(result)
    parts = {_NAMES[name]: part for name, part in result.analysis.parts.items()}
    blocks = [
        *conduct.warnings(),
        *(Text(line, "warning") for line in _cautions(result)),
        Text(_lead(result), "lead"),
        Tiles(_tiles(result)),
        *spo2_facts(result),
        Facts([*conduct.patient_facts(), *_walk_facts(result)]),
        _rate(result, conduct),
        _observations(result),
        *_in_brief(result),
        *conduct.note(),
        *_variability(result),
        *conduct.closing(parts, _samples(result, conduct)),
    ]
    return Document("Six-minute walk test", conduct.origin.subtitle, blocks)


def _text(result: WalkResult, key: str) -> str:
    return quantity(result.figures[key], FIGURES[key].unit)


def _cautions(result: WalkResult) -> Iterator[str]:
    entered = result.course.journal.values
    if result.stopped_early:
        reason = entered.get("stop_reason", "none was given")
        yield sentence(
            f"The walk was stopped early, after {clock(result.walked_s)}. Reason: {reason}"
        )
    if result.is_fast_at_rest:
        yield (
            f"The rate at rest was {_text(result, 'rest_hr_bpm')}. Over {FASTEST_AT_REST_BPM} bpm "
            "is a contraindication."
        )
    if (unknown_s := result.spo2_unknown_s or 0) >= _TOLD_UNKNOWN_S:
        yield (
            f"There was no good SpO₂ for {length_text(unknown_s)} of the walk, so it may have been "
            "lower, and low for longer."
        )
    if entered.get("beta_blocker"):
        yield _BETA_BLOCKER


def _lead(result: WalkResult) -> str:
    figures = result.figures
    distance_m, lower_m = figures["distance_m"], figures["lower_limit_m"]
    if distance_m is None:
        words = sentence(f"There is no distance: {result.missing['distance_m']}")
    else:
        words = f"Walked {_text(result, 'distance_m')}"
        words += f" in {clock(result.walked_s)}" * result.stopped_early
        if lower_m is not None:
            side = "below" if round(distance_m) < round(lower_m) else "not below"
            words += (
                f", {_text(result, 'distance_predicted_pct')} of the predicted distance and {side} "
                f"the lower limit of normal ({_text(result, 'lower_limit_m')})"
            )
        words += "."
    if figures["peak_hr_bpm"] is not None:
        words += " The heart rate"
        if figures["rest_hr_bpm"] is not None:
            words += f" was {_text(result, 'rest_hr_bpm')} at rest,"
        words += f" peaked at {_text(result, 'peak_hr_bpm')}"
        if (fall_bpm := figures["hr_recovery_1min_bpm"]) is not None:
            side = "lower" if round(fall_bpm) >= 0 else "higher"
            words += f", and was {abs(fall_bpm):.0f} bpm {side} a minute after the walk"
        words += "."
    return words


def _tiles(result: WalkResult) -> list[Tile]:
    def tile(key: str, note: str) -> Tile:
        reason = result.missing.get(key)
        return Tile(FIGURES[key].label, _text(result, key), sentence(reason) if reason else note)

    def known(key: str, form: str) -> str:
        return "" if result.figures[key] is None else form.format(_text(result, key))

    rests = result.rests
    rested = f"{counted(len(rests), 'rest')}, {length_text(round(sum(map(length_s, rests))))}"
    maximum = known("predicted_max_hr_bpm", "the age-predicted maximum of {}")
    return [
        tile("distance_m", rested * bool(rests)),
        tile("predicted_distance_m", known("lower_limit_m", "Lower limit of normal {}")),
        tile("peak_hr_bpm", known("peak_predicted_pct", "{} of " + maximum)),
        tile("hr_recovery_1min_bpm", known("hr_recovery_2min_bpm", "At 2 min: {}")),
    ]


def _walk_facts(result: WalkResult) -> Iterator[tuple[str, str]]:
    entered = result.course.journal.values
    if "distance_m" not in entered:
        for key in ("course_m", "laps", "extra_m"):
            if key in entered:
                yield FIELDS[key].label, FIELDS[key].text(entered[key])
    if (walk := result.walk) and result.rests:
        rests = (
            f"{length_text(round(length_s(rest)))} at {clock(rest.start_t - walk.start_t)}"
            for rest in result.rests
        )
        yield "Rests", ", ".join(rests)
    if not any(entered.get(field.key) for field in CONTRAINDICATIONS):
        yield "Contraindications", "none ticked"


def _rate(result: WalkResult, conduct: Conduct) -> Picture:
    course, figures = result.course, result.figures
    figure, [axes] = new_figure(62)
    timeline.draw_rate(axes, course.beats, conduct.span)
    timeline.shade(axes, {title: course.span(name) for name, title in _NAMES.items()})
    if (walk := result.walk) and (peak_bpm := figures["peak_hr_bpm"]) is not None:
        axes.axhline(peak_bpm, color=MUTED, linestyle=":", linewidth=1, label="Peak")
        falls = {60 * n: figures[f"hr_recovery_{n}min_bpm"] for n in (1, 2)}
        points = [
            (walk.end_t + s, peak_bpm - fall) for s, fall in falls.items() if fall is not None
        ]
        if points:
            axes.plot(*zip(*points, strict=True), "o", color=COLOURS[2], label="1 and 2 min after")
    axes.margins(y=0.12)
    timeline.rate_axis(axes)
    timeline.mark_spans(axes, conduct.gaps, COLOURS[7], "No signal")
    timeline.mark_spans(axes, result.rests, COLOURS[3], "Resting", row=1)
    timeline.minutes_axis(
        axes, conduct.span, result.walk.start_t if result.walk else conduct.span.start_t
    )
    axes.set_xlabel(f"Minutes from the start of the {'walk' if result.walk else 'test'}")
    draw_spo2(axes, course.spo2)
    timeline.legend(figure)
    caption = (
        f"{timeline.RATE_CAPTION} Recovery is the fall from the peak. The predicted distance is "
        "that of healthy adults aged 40 to 80 (Enright and Sherrill, 1998)."
    )
    return Picture(figure, caption)


def _observations(result: WalkResult) -> Table:
    entered = result.course.journal.values
    rows = [("Heart rate", _text(result, "rest_hr_bpm"), _text(result, "end_hr_bpm"))]
    for pair in zip(OBSERVATIONS["before"], OBSERVATIONS["after"], strict=True):
        cells = [f.text(entered[f.key]) if f.key in entered else NO_VALUE for f in pair]
        if set(cells) != {NO_VALUE}:
            rows.append((pair[0].label, cells[0], cells[1]))
    return Table(("", "Before the walk", "After it"), rows)


def _variability(result: WalkResult) -> list[Block]:
    analysis, changes = result.analysis, result.changes
    parts = {_NAMES[name]: part for name, part in analysis.parts.items()}
    rows = []
    for key in analysis.plan.part_keys:
        if key not in ACCOUNT_KEYS:
            index, change = INDICES[key], changes.get(key)
            shares = (change.size_pct, change.normalised_pct) if change else (None, None)
            rows.append(
                (
                    index.title,
                    *(part.text(key) for part in parts.values()),
                    _change(result, key),
                    signed(shares[0], unit="%"),
                    "" if shares[1] is None else signed(shares[1], unit="%"),
                )
            )
    columns = ("Index", *parts, "Rest to walk", "In size", "Allowing for rate")
    caption = (
        "A faster heart shrinks every index in ms. The last column is the change in the index over "
        f"the mean interval (squared, for a power); {BY_RATE} marks a change that the rate alone "
        "explains. The walk and the recovery hold a trend in rate, which swells SDNN and the slow "
        "bands."
    )
    beats, plan = result.course.beats, analysis.plan
    return [
        Heading("Heart-rate variability", new_page=True),
        Table(columns, rows, caption),
        *indices.withheld(parts),
        *curves_picture({name: plotted(parts[name], beats, plan) for name in ("Rest", "Walk")}),
    ]


def _change(result: WalkResult, key: str) -> str:
    rest, walk = (result.analysis.parts[name].report.values[key] for name in ("rest", "walk"))
    by_rate = key in result.changes and result.changes[key].by_rate
    return change_text(rest, walk, INDICES[key].decimals, by_rate=by_rate)


def _in_brief(result: WalkResult) -> list[Block]:
    changes, parts = result.changes, result.analysis.parts
    if not (keys := [key for key in _FIRST_PAGE_KEYS if key in changes]):
        return []
    rows = [
        *((_NAMES[name], *map(parts[name].text, keys)) for name in ("rest", "walk")),
        ("Change", *(_change(result, key) for key in keys)),
    ]
    by_rate = [INDICES[key].label for key in keys if changes[key].by_rate]
    caption = (
        f"{BY_RATE} The change in rate alone explains that in {listed(by_rate)}." if by_rate else ""
    )
    return [Table(("", *(INDICES[key].title for key in keys)), rows, caption)]


def _samples(result: WalkResult, conduct: Conduct) -> Iterator[Sample]:
    if rest := result.course.span("rest"):
        yield from samples.typical("At rest", conduct.rhythm.within(rest))
    if (walk := result.walk) and result.walked_s:
        has_ended = result.course.journal.has_ended("walk")
        title = "At the end of the walk" if has_ended else "Where the data end"
        yield Sample.ending(title, walk.end_t)
        if conduct.span.end_t >= walk.end_t + 60:
            yield Sample.ending("One minute after the walk", walk.end_t + 60)
