"""The report's figures."""

import itertools
import math
from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from dsp.hrv.series import FloatArray
from dsp.statistics.summary import summarise
from monitor.cohort.curves import band_columns
from monitor.cohort.report.words import label, number, with_unit
from monitor.cohort.samples import Cohort, Sample, as_array
from monitor.cohort.tidy import Row
from monitor.report.render.figures import INK, MUTED, colour, new_figure
from monitor.report.render.glyphs import printable

_Item = TypeVar("_Item")
_COLUMNS = 3
_CURVES_PER_PANEL = 5
_BOX_HEIGHT = 0.6
_LONGEST_NAME = 36
_LEGEND_LETTERS = 80
CURVE_AXES = {
    "mse": ("Scale (beats)", "MSE"),
    "mti": ("Scale (beats)", "MTI"),
    "mfs": ("Exponent h", "MFS, D(h)"),
    "increments": ("Change over 100 beats (SD)", "Density"),
}


def in_even_parts(items: Sequence[_Item], most: int) -> list[Sequence[_Item]]:
    if not items:
        return []
    size = math.ceil(len(items) / math.ceil(len(items) / most))
    return [items[first : first + size] for first in range(0, len(items), size)]


def box_plots(cohort: Cohort, samples: Sequence[Sample], keys: Sequence[str]) -> Figure:
    figure, panels = _grid(len(keys), 13 + 5 * len(samples))
    for place, (axes, key) in enumerate(zip(panels, keys, strict=True)):
        for y, sample in enumerate(samples):
            if values := cohort.values(sample, key):
                _box(axes, y, as_array(values), colour(cohort.groups.index(sample.group)))
        names = ["" if place % _COLUMNS else short_name(sample.label) for sample in samples]
        axes.set_yticks(range(len(samples)), names)
        axes.set(xlabel=with_unit(key), ylim=(len(samples) - 0.5, -0.5))
        axes.grid(False, axis="y")
    return figure


def _box(axes: Axes, y: int, values: FloatArray, shade: str) -> None:
    box, half = summarise(values), _BOX_HEIGHT / 2
    axes.hlines([y, y], [box.min, box.q3], [box.q1, box.max], shade, linewidth=1)
    axes.fill_betweenx([y - half, y + half], box.q1, box.q3, fc=(shade, 0.2), ec=shade)
    # Steps of the golden ratio spread the dots evenly, and the same way in every run.
    spread = (np.arange(len(values)) * 0.618 + 0.5) % 1 - 0.5
    axes.plot(values, y + 1.4 * half * spread, ".", color=shade, markersize=3, alpha=0.7)
    axes.vlines(box.median, y - half, y + half, INK, linewidth=1.8, zorder=3)


def roc_curves(compared: Sequence[Row], points: Sequence[Row]) -> Figure:
    """Of the rows that have an AUC."""
    parts = in_even_parts(compared, _CURVES_PER_PANEL)
    figure, panels = _grid(len(parts), 62 + 4 * len(parts[0]))
    for axes, rows in zip(panels, parts, strict=True):
        for row in rows:
            own = [point for point in points if point["index"] == row["index"]]
            false_alarms = [0, *(1 - point["specificity"] for point in own)]
            hits = [0, *(point["sensitivity"] for point in own)]
            name = f"{label(row['index'])}, {row['direction'].split()[0]}: {number(row['auc'])}"
            axes.plot(false_alarms, hits, label=name, linewidth=1.4)
        axes.plot([0, 1], [0, 1], ":", color=MUTED, linewidth=1)
        axes.set(xlabel="1 − specificity", ylabel="Sensitivity", aspect="equal", anchor="N")
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2), frameon=False)
    return figure


def scatter_plots(
    cohort: Cohort, fits: dict[Sample, list[Row]], pairs: Sequence[tuple[str, str]]
) -> Figure:
    figure, panels = _grid(len(pairs), 44, 8)
    for axes, (x_key, y_key) in zip(panels, pairs, strict=True):
        for place, (sample, rows) in enumerate(fits.items()):
            x, y = cohort.two_indices(sample, x_key, y_key)
            axes.plot(x, y, ".", color=colour(place), markersize=5, alpha=0.7)
            for row in rows:
                if (row["x"], row["y"]) == (x_key, y_key) and "slope" in row:
                    ends = np.array([x.min(), x.max()])
                    axes.plot(ends, row["intercept"] + row["slope"] * ends, color=colour(place))
        axes.set(xlabel=with_unit(x_key), ylabel=with_unit(y_key))
    _legend(figure, [sample.label for sample in fits])
    return figure


def bands(rows: Sequence[Row], medians: dict[str, str]) -> Figure:
    """`medians` names the columns to draw. Below them stands their difference, if there are two."""
    curves = {name: list(own) for name, own in itertools.groupby(rows, lambda row: row["curve"])}
    levels = len(medians)
    figure, panels = new_figure(8 + 42 * levels, levels, len(curves))
    for place, (name, own) in enumerate(curves.items()):
        x_label, y_label = CURVE_AXES[name]
        top = panels[place]
        for order, column in enumerate(medians):
            _band(top, own, column, colour(order))
        top.set(ylabel=y_label)
        panels[place - len(curves)].set(xlabel=x_label)
        if levels > 1:
            below = panels[place + len(curves)]
            below.sharex(top)
            below.axhline(0, color=INK, linewidth=0.8)
            _band(below, own, "difference", MUTED)
            below.set(ylabel="Difference")
    _legend(figure, list(medians.values()))
    return figure


def _band(axes: Axes, rows: Sequence[Row], column: str, shade: str) -> None:
    names = "scale", *band_columns(column)
    x, value, low, high = np.array([[row.get(name, np.nan) for row in rows] for name in names])
    axes.fill_between(x, low, high, color=shade, alpha=0.22, linewidth=0)
    axes.plot(x, value, color=shade, linewidth=1.4)
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=(1, 2, 5), integer=bool(x[0] >= 1)))


def _grid(count: int, row_mm: float, more_mm: float = 0) -> tuple[Figure, list[Axes]]:
    rows = math.ceil(count / _COLUMNS)
    figure, panels = new_figure(rows * row_mm + more_mm, rows, min(count, _COLUMNS))
    for spare in panels[count:]:
        spare.remove()
    for axes in panels[:count]:
        axes.locator_params(nbins=5)
    return figure, panels[:count]


def _legend(figure: Figure, names: Sequence[str]) -> None:
    lines = [Line2D([], [], color=colour(place), linewidth=2) for place in range(len(names))]
    shown = [short_name(name) for name in names]
    columns = min(_COLUMNS, _LEGEND_LETTERS // max(map(len, shown)))
    figure.legend(lines, shown, loc="outside upper center", ncols=columns, frameon=False)


def short_name(name: str) -> str:
    """The end of a long name is kept, as it has the visit and the phase."""
    name, half = printable(name), _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[: half - 1]}…{name[-half:]}"
