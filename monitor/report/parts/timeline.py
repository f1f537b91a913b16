"""The heart rate and other quantities over time."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from dsp import exercise
from dsp.hrv.beat_table import BeatTable, Span
from monitor.report.render.figures import INK, MUTED, colour
from monitor.stored.review.clock import Clock

RATE_CAPTION = f"The rate over {exercise.RATE_S:g} s. The line is broken where it is not known."
_MOST_TICKS = 11
_MOST_POINTS = 1500
# A steady rate must look steady.
_LEAST_RANGE_BPM = 30


def time_axis(axes: Axes, clock: Clock, span: Span) -> None:
    ticks = clock.ticks(*span, _MOST_TICKS)
    axes.set_xticks([t for t, _ in ticks], [text for _, text in ticks])
    axes.set_xlim(span.start_t, max(span.end_t, span.start_t + 1))


def minutes_axis(axes: Axes, span: Span, zero_t: float) -> None:
    minutes = (np.array(span) - zero_t) / 60
    ticks = MaxNLocator(2 * _MOST_TICKS, steps=[1, 2, 5, 10], integer=True).tick_values(*minutes)
    axes.set_xticks(zero_t + 60 * np.array(ticks), [f"{tick:zg}" for tick in ticks])
    axes.set_xlim(span.start_t, max(span.end_t, span.start_t + 1))


def legend(figure: Figure) -> None:
    if any(axes.get_legend_handles_labels()[0] for axes in figure.axes):
        figure.legend(loc="outside lower center", ncols=6, frameon=False)


def rate_axis(axes: Axes) -> None:
    """Call when all is drawn."""
    low, high = axes.get_ylim()
    spare = max(_LEAST_RANGE_BPM - (high - low), 0) / 2
    axes.set(ylim=(max(low - spare, 0), high + spare), ylabel="Heart rate (bpm)")


def draw_rate(axes: Axes, beats: BeatTable, span: Span) -> None:
    """The same rate that a walk's peak and recovery are read from."""
    count = int(np.clip(span.end_t - span.start_t, 2, _MOST_POINTS))
    t = np.linspace(*span, count + 1)
    bpm = exercise.rates_bpm(beats, t)
    axes.plot(t, bpm, color=INK, linewidth=1.4)
    if np.isnan(bpm).all():
        say_empty(axes, "No usable beats")


def shade(axes: Axes, spans: Mapping[str, Span | None], *, named: bool = True) -> None:
    """Each stretch in the colour of its place, as on the curves, with its name above."""
    for place, (name, span) in enumerate(spans.items()):
        if span and span.end_t > span.start_t:
            axes.axvspan(*span, color=colour(place), alpha=0.12, linewidth=0)
            above = axes.get_xaxis_transform()
            looks = {"color": colour(place), "weight": "bold"}
            axes.text(
                sum(span) / 2, 1.02, name * named, looks, transform=above, ha="center", va="bottom"
            )


def mark_spans(axes: Axes, spans: Sequence[Span], colour: str, label: str, row: int = 0) -> None:
    """Bars along the foot of the axes. Even the shortest shows."""
    if spans:
        t = np.array([(*span, np.nan) for span in spans]).ravel()
        y = np.full(len(t), 0.03 + 0.05 * row)
        along = axes.get_xaxis_transform()
        axes.plot(t, y, transform=along, label=label, color=colour, linewidth=4, scaley=False)


def say_empty(axes: Axes, words: str) -> None:
    axes.text(0.5, 0.5, words, transform=axes.transAxes, ha="center", va="center", color=MUTED)
    axes.set_yticks([])
