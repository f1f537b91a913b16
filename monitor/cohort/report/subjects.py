"""Each subject's own curves, which a median hides."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dsp.hrv.series import FloatArray
from monitor.cohort.listings import curve_points
from monitor.cohort.report.plots import CURVE_AXES, short_name
from monitor.cohort.samples import Cohort, Sample
from monitor.report.parts.curves import draw_increments
from monitor.report.render.figures import colour, new_figure

_ROW_MM = 42
_MOST_ROWS = 4
_COLUMNS_OF_ONE_KIND = 2


def subject_curves(cohort: Cohort, samples: Sequence[Sample]) -> list[Figure]:
    """A panel for each sample and kind of curve. Those of a kind have the same axes."""
    panels = {
        (sample, name): lines
        for sample in samples
        for name in CURVE_AXES
        if (lines := _lines(cohort, sample, name))
    }
    names = list(dict.fromkeys(name for _, name in panels))
    drawn = list(dict.fromkeys(sample for sample, _ in panels))
    places = [(sample, name) for sample in drawn for name in names]
    # Where there is one kind, two samples share a row: day and night, for one.
    columns = len(names) if len(names) > 1 else _COLUMNS_OF_ONE_KIND
    first_of_kind: dict[str, Axes] = {}
    figures = []
    for start in range(0, len(places), columns * _MOST_ROWS):
        own = places[start : start + columns * _MOST_ROWS]
        rows = -(-len(own) // columns)
        figure, all_axes = new_figure(rows * _ROW_MM, rows, min(columns, len(own)))
        for axes, (sample, name) in zip(all_axes, own, strict=False):
            if first_of_kind.setdefault(name, axes) is not axes:
                axes.sharex(first_of_kind[name])
                axes.sharey(first_of_kind[name])
            shade = colour(cohort.groups.index(sample.group))
            _draw(axes, name, panels.get((sample, name), []), shade)
            axes.set_title(short_name(sample.label), loc="left", fontsize="medium")
        for spare in all_axes[len(own) :]:
            spare.remove()
        figures.append(figure)
    return figures


def _lines(cohort: Cohort, sample: Sample, name: str) -> list[FloatArray]:
    phases = (phase for own in cohort.phases_of(sample).values() for phase in own)
    points = (list(curve_points(phase)[name]) for phase in phases)
    return [np.array(each, np.float64).T for each in points if each]


def _draw(axes: Axes, name: str, lines: Sequence[FloatArray], shade: str) -> None:
    for x, y in lines:
        if name == "increments":
            draw_increments(axes, x, y, shade)
        else:
            axes.plot(x, y, color=shade)
        axes.lines[-1].set(linewidth=0.7, alpha=max(0.3, len(lines) ** -0.4))
    x_label, y_label = CURVE_AXES[name]
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.locator_params("x", nbins=6, steps=(1, 2, 4, 5), integer=name != "mfs")
