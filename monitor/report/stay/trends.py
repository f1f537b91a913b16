"""A stay over time: as plots, and as a table by the hour."""

import math
from itertools import compress, pairwise

import numpy as np
from matplotlib.axes import Axes

from dsp.hrv.beat_table import Span
from dsp.hrv.catalogue import INDICES
from dsp.hrv.long_measures import History
from dsp.hrv.record import report_stretch
from dsp.hrv.treatment import Treatment
from monitor.common.words import NO_VALUE, length_text
from monitor.report.parts import events, timeline
from monitor.report.parts.episodes import RUNS, STANDSTILLS
from monitor.report.parts.findings import pauses_title
from monitor.report.parts.wording import quantity, share
from monitor.report.render.document import Block, Heading, Picture, Table
from monitor.report.render.figures import COLOURS, INK, new_figure
from monitor.report.stay.reading import Stay
from monitor.stored.review.trends import BEATS_PER_RATE, WINDOW_S, index_trend, rate_band

_MOST_BINS = 480
_SHORTEST_BIN_S = 10.0
_MOST_BARS = 180
_BAR_STEPS_S = (10, 60, 300, 600, 1800, 3600, 6 * 3600)
# By the longest stay that gets it, the length of a row.
_ROW_STEPS_S = {3600: 300, 4 * 3600: 900, math.inf: 3600}
_TRENDS = ("sdnn_ms", "rmssd_ms", "dfa_alpha1")
_IN_TABLE = ("sdnn_ms", "rmssd_ms")
_BLUE, _RED, _GREEN, _PURPLE = COLOURS[:4]


def overview(stay: Stay) -> Picture:
    rhythm, clock = stay.rhythm, stay.origin.clock
    has_ectopy = bool(rhythm.count("V") or rhythm.count("S"))
    figure, all_axes = new_figure(76 if has_ectopy else 60, rows=1 + has_ectopy)
    _draw_rate(all_axes[0], stay)
    if has_ectopy:
        grid = all_axes[0].get_gridspec()
        assert grid
        grid.set_height_ratios([3, 1])
        _draw_ectopy(all_axes[1], stay)
        all_axes[0].tick_params(labelbottom=False)
    for axes in all_axes:
        timeline.time_axis(axes, clock, Span(0.0, clock.end_t))
    timeline.legend(figure)
    figure.align_ylabels()
    times = "by the clock" if clock.start else "since the start"
    caption = (
        f"Mean rate, with its lowest and highest over {BEATS_PER_RATE} beats. Times are {times}."
    )
    return Picture(figure, caption)


def index_trends(stay: Stay) -> list[Block]:
    clock, plan = stay.origin.clock, stay.result.plan
    if clock.end_t < 2 * WINDOW_S:
        return []
    parameters = plan.method.indices.parameters()
    keys = [key for key in _TRENDS if key in plan.keys]
    trends = {key: index_trend(stay.rhythm.beats, key, parameters, clock.end_t) for key in keys}
    trends = {key: trend for key, trend in trends.items() if np.isfinite(trend.values).any()}
    if not trends:
        return []
    figure, all_axes = new_figure(6 + 22 * len(trends), rows=len(trends))
    for axes, (key, trend) in zip(all_axes, trends.items(), strict=True):
        axes.plot(*trend, color=_BLUE, linewidth=1)
        axes.set_ylabel(INDICES[key].title)
        axes.set_ylim(0, 1.1 * np.nanmax(trend.values) or 1)
        axes.tick_params(labelbottom=axes is all_axes[-1])
        timeline.time_axis(axes, clock, Span(0.0, clock.end_t))
    figure.align_ylabels()
    caption = (
        f"Each value is that of the sinus intervals in the {length_text(WINDOW_S)} before it, as "
        "at the bedside. The line is broken where it is withheld."
    )
    return [Heading("Trends"), Picture(figure, caption)]


def period_table(stay: Stay) -> list[Block]:
    clock, rhythm = stay.origin.clock, stay.rhythm
    step_s = next(step for longest_s, step in _ROW_STEPS_S.items() if clock.end_t <= longest_s)
    if clock.end_t <= step_s or not rhythm.n_beats:
        return []
    edges = clock.edges(step_s)
    # A last row of a few seconds would say nothing.
    if edges[-1] - edges[-2] < step_s / 10:
        del edges[-2]
    # Hours on end without a beat share one row.
    filled = np.diff(rhythm.beats.t.searchsorted(edges, "right")) > 0
    edges = list(compress(edges, np.r_[True, filled[:-1] | filled[1:], True]))
    rows = [_period(stay, Span(*edge)) for edge in pairwise(edges)]
    caption = "Minutes are those with beats. Rates are in bpm, and SDNN and RMSSD in ms."
    caption += " V ventricular, S supraventricular." * rhythm.has_labels
    title = "Hour by hour" if step_s == 3600 else f"Every {length_text(step_s)}"
    return [Heading(title), Table(list(rows[0]), [list(row.values()) for row in rows], caption)]


def _period(stay: Stay, span: Span) -> dict[str, str]:
    whole, rhythm = stay.rhythm, stay.rhythm.within(span)
    bpm = whole.rates.values[slice(*whole.rates.t.searchsorted(span, "right"))]
    parameters = stay.result.plan.method.indices.parameters()
    report = report_stretch(History(whole.beats), span, parameters, _IN_TABLE, Treatment())
    pauses, runs = (
        sum(span.start_t < each.span.start_t <= span.end_t for each in whole.episodes(*names))
        for names in (STANDSTILLS, RUNS)
    )
    counts = {pauses_title(rhythm): pauses}
    if rhythm.has_labels:
        counts = {"V": rhythm.count("V"), "V runs": runs, "S": rhythm.count("S")} | counts
    return {
        "From": stay.origin.clock.when(span.start_t + 1e-3),
        "Minutes": quantity(rhythm.analysed_s / 60),
        "Beats": f"{rhythm.n_beats:,}",
        "Lowest": quantity(bpm.min() if len(bpm) else None),
        "Mean": quantity(rhythm.mean_bpm),
        "Highest": quantity(bpm.max() if len(bpm) else None),
        **{name: f"{count:,}" if rhythm.n_beats else NO_VALUE for name, count in counts.items()},
        "AF": share(rhythm.af_pct),
        **{INDICES[key].label: quantity(report.values[key]) for key in _IN_TABLE},
    }


def _draw_rate(axes: Axes, stay: Stay) -> None:
    rhythm, end_t = stay.rhythm, stay.origin.clock.end_t
    bins = int(np.clip(end_t / _SHORTEST_BIN_S, 1, _MOST_BINS))
    edges_t = np.linspace(0, end_t + 1e-3, bins + 1)
    # Each bin is drawn over its whole width, so that one between two gaps still shows.
    t = np.repeat(edges_t, 2)[1:-1]
    low, mean, high = (np.repeat(values, 2) for values in rate_band(rhythm.rates, edges_t))
    axes.fill_between(t, low, high, color=INK, alpha=0.18, linewidth=0)
    axes.plot(t, mean, color=INK, linewidth=1)
    axes.margins(y=0.2)
    timeline.rate_axis(axes)
    if not len(rhythm.rates.t):
        timeline.say_empty(axes, "No usable beats")
    result = stay.result
    chosen = {name.capitalize(): part.span for name, part in result.parts.items()}
    if not chosen and result.main.span != stay.beats.span:
        chosen = {"Analysed": result.main.span}
    timeline.shade(axes, chosen)
    urgent = [e for e in events.alarms_of(stay.entries) if e.priority == "high"]
    marks = (
        ("Atrial fibrillation", rhythm.fibrillation, _PURPLE, 0),
        ("High-priority alarm", [Span(e.t, e.end_t) for e in urgent], COLOURS[6], 1),
        ("Marker", [Span(e.t, e.t) for e in stay.entries if e.kind == "marker"], _GREEN, 2),
    )
    for label, spans, colour, row in marks:
        timeline.mark_spans(axes, spans, colour, label, row)


def _draw_ectopy(axes: Axes, stay: Stay) -> None:
    rhythm, clock = stay.rhythm, stay.origin.clock
    step_s = next((s for s in _BAR_STEPS_S if clock.end_t / s <= _MOST_BARS), _BAR_STEPS_S[-1])
    edges_t = clock.edges(step_s)
    below = np.zeros(len(edges_t) - 1)
    for label, name, colour in (("V", "Ventricular", _RED), ("S", "Supraventricular", _BLUE)):
        counts, _ = np.histogram(rhythm.beats.t[rhythm.labelled(label)], edges_t)
        if counts.any():
            axes.stairs(
                below + counts, edges_t, baseline=below, label=name, fill=True, color=colour
            )
            below = below + counts
    axes.set_ylabel(f"Beats in\n{length_text(step_s)}")
    axes.locator_params("y", integer=True, nbins=3)
