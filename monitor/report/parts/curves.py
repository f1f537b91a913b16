"""The curves behind the indices, with those of several stretches laid over each other."""

import dataclasses
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator

from dsp.hrv.beat_table import BeatTable
from dsp.hrv.curves import Curves
from dsp.hrv.long_measures import History
from dsp.hrv.methods.capacity import AveragedCurve
from dsp.hrv.record import report_stretch
from dsp.hrv.series import FloatArray
from monitor.report.parts.wording import shortened
from monitor.report.render.document import Picture
from monitor.report.render.figures import INK, MUTED, colour, draw_dots, new_figure
from monitor.stored.analysis.plan import Plan
from monitor.stored.analysis.result import Part

# By the index that a curve comes with, the others that are read from it.
_READ_FROM = {
    "lf_ms2": {"vlf_ms2", "lf_ms2", "hf_ms2", "total_power_ms2", "lf_nu", "hf_nu", "lf_hf"},
    "sd1_ms": {"sd1_ms", "sd2_ms", "rmssd_ms", "sdnn_ms"},
    "dfa_alpha1": {"dfa_alpha1", "dfa_alpha2", "dfa_alpha"},
    "dfa_alpha2": {"dfa_alpha2", "dfa_alpha"},
    "dc_ms": {"dc_ms"},
    "ac_ms": {"ac_ms"},
}
_ACROSS = 3
_ROW_MM = 47
_DOTS_ACROSS = 150
_BEFORE_ECTOPIC = 5
_DENSITY_RANGE = 1e-4, 3.0


class Plotted(NamedTuple):
    curves: Curves
    series: Mapping[str, FloatArray]


def plotted(part: Part, beats: BeatTable, plan: Plan) -> Plotted:
    """The curves of those indices that the part has a value for."""
    given = {key for key, value in part.report.values.items() if value is not None}
    keys = [key for key, others in _READ_FROM.items() if others & given]
    curves = None
    if part.span and keys:
        method = plan.method
        curves = report_stretch(
            History(beats),
            part.span,
            method.indices.parameters(),
            keys,
            dataclasses.replace(plan.treatment, average_over_s=None),
            any_rhythm=method.clean != "auto",
            curves=True,
        ).curves
    return Plotted(curves or Curves(), part.report.series)


def curves_picture(named: Mapping[str, Plotted]) -> list[Picture]:
    """One picture, or none if no stretch has a curve. A stretch has the colour of its place."""
    panels = [panel for panel in _PANELS if any(panel.has(each) for each in named.values())]
    if not panels:
        return []
    columns = 2 if len(panels) == 4 else min(len(panels), _ACROSS)
    rows = -(-len(panels) // columns)
    figure, all_axes = new_figure(rows * _ROW_MM + 6 * (len(named) > 1), rows, columns)
    for axes, panel in zip(all_axes, panels, strict=False):
        axes.set(title=panel.title, xlabel=panel.x_label, ylabel=panel.y_label)
        axes.locator_params("x", nbins=5)
        for place, each in enumerate(named.values()):
            if panel.has(each):
                panel.draw(axes, each, colour(place))
    for axes in all_axes[len(panels) :]:
        axes.remove()
    if len(named) > 1:
        keys = {
            shortened(name): Line2D([], [], color=colour(place), linewidth=3)
            for place, (name, each) in enumerate(named.items())
            if any(panel.has(each) for panel in panels)
        }
        figure.legend(keys.values(), keys, loc="outside upper center", ncols=5, frameon=False)
    notes = dict.fromkeys(panel.note for panel in panels)
    return [Picture(figure, " ".join(filter(None, notes)))]


def _spectrum(axes: Axes, each: Plotted, colour: str) -> None:
    spectrum = each.curves.spectrum
    assert spectrum
    _, lf_hz, hf_hz, top_hz = spectrum.band_edges_hz
    if not axes.lines:
        axes.grid(False, axis="x")
        for edge_hz in (lf_hz, hf_hz, top_hz):
            axes.axvline(edge_hz, color=MUTED, linewidth=0.6, linestyle=":")
        for name, middle_hz in (("LF", (lf_hz + hf_hz) / 2), ("HF", (hf_hz + top_hz) / 2)):
            above = axes.get_xaxis_transform()
            axes.text(middle_hz, 0.98, name, transform=above, ha="center", va="top", color=MUTED)
    shown = (spectrum.frequency_hz > 0) & (spectrum.density_ms2_per_hz > 0)
    axes.semilogy(spectrum.frequency_hz[shown], spectrum.density_ms2_per_hz[shown], color=colour)
    axes.set_xlim(0, spectrum.frequency_hz[-1])


def _poincare(axes: Axes, each: Plotted, colour: str) -> None:
    pairs = np.array(each.curves.poincare)
    # Of a day's pairs most fall on others, and one dot for each place keeps every outlier.
    step_ms = np.ptp(pairs) / _DOTS_ACROSS or 1.0
    _, first = np.unique(np.round(pairs / step_ms), axis=1, return_index=True)
    draw_dots(axes, pairs[0, first], pairs[1, first], colour)
    axes.set_aspect("equal", "box")
    low_ms, high_ms = min(axes.dataLim.extents), max(axes.dataLim.extents)
    limits_ms = low_ms - step_ms * 5, high_ms + step_ms * 5
    axes.set(xlim=limits_ms, ylim=limits_ms)


def _dfa(axes: Axes, each: Plotted, colour: str) -> None:
    dfa = each.curves.dfa
    assert dfa
    axes.loglog(10**dfa.log_n, 10**dfa.log_f, ".", color=colour, markersize=3, alpha=0.6)
    for fit in filter(None, (dfa.short, dfa.long)):
        beats = np.array([fit.first, fit.last])
        axes.plot(beats, 10**fit.intercept * beats**fit.alpha, color=colour)
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.set_xticks([2**power for power in range(2, 9) if 2**power <= 1.01 * 10 ** dfa.log_n[-1]])


def _averaged(axes: Axes, curve: AveragedCurve | None, colour: str) -> None:
    assert curve
    axes.plot(curve.offsets, curve.nn_ms - curve.nn_ms.mean(), ".-", color=colour, markersize=3)


def _by_scale(axes: Axes, values: FloatArray, colour: str) -> None:
    axes.plot(np.arange(1, len(values) + 1), values, color=colour)
    axes.locator_params("x", integer=True)


def _turbulence(axes: Axes, each: Plotted, colour: str) -> None:
    rr_ms = each.series["hrt"]
    axes.plot(np.arange(len(rr_ms)) - _BEFORE_ECTOPIC, rr_ms, ".-", color=colour, markersize=3)


def draw_increments(axes: Axes, change_sd: FloatArray, density: FloatArray, colour: str) -> None:
    """Over a Gaussian, which is a parabola on this axis."""
    if not axes.lines:
        gaussian = np.exp(-(change_sd**2) / 2) / np.sqrt(2 * np.pi)
        axes.plot(change_sd, gaussian, "--", color=INK, linewidth=1, zorder=3, label="Gaussian")
        axes.set(yscale="log", ylim=_DENSITY_RANGE, xlim=change_sd[[0, -1]])
        axes.legend(loc="upper left", frameon=False, handlelength=1.2, borderaxespad=0)
    axes.plot(change_sd, np.where(density > 0, density, np.nan), color=colour)


class _Panel(NamedTuple):
    title: str
    x_label: str
    y_label: str
    has: Callable[[Plotted], object]
    draw: Callable[[Axes, Plotted, str], object]
    note: str = ""


_AVERAGED = "DC and AC are read from the mean interval around each slowing or quickening."
# fmt: off
_PANELS = (
    _Panel("Spectrum", "Hz", "ms²/Hz", lambda each: each.curves.spectrum, _spectrum),
    _Panel("Poincaré plot", "Interval (ms)", "Next interval (ms)",
           lambda each: each.curves.poincare, _poincare),
    _Panel("DFA", "Box (beats)", "Fluctuation (ms)", lambda each: each.curves.dfa, _dfa,
           "The slopes of DFA's lines are α1 and α2."),
    _Panel("Deceleration (DC)", "Beats from the anchor", "ms from the mean",
           lambda each: each.curves.deceleration,
           lambda axes, each, colour: _averaged(axes, each.curves.deceleration, colour), _AVERAGED),
    _Panel("Acceleration (AC)", "Beats from the anchor", "ms from the mean",
           lambda each: each.curves.acceleration,
           lambda axes, each, colour: _averaged(axes, each.curves.acceleration, colour), _AVERAGED),
    _Panel("Multiscale entropy (MSE)", "Scale (beats)", "Sample entropy",
           lambda each: "mse" in each.series,
           lambda axes, each, colour: _by_scale(axes, each.series["mse"], colour)),
    _Panel("Time irreversibility (MTI)", "Scale (beats)", "Summed asymmetry",
           lambda each: "mti" in each.series,
           lambda axes, each, colour: _by_scale(axes, each.series["mti"], colour)),
    _Panel("Multifractal spectrum (MFS)", "h", "D(h)", lambda each: "mfs_h" in each.series,
           lambda axes, each, colour: axes.plot(
               each.series["mfs_h"], each.series["mfs_d"], color=colour)),
    _Panel("Non-Gaussianity (λ)", "Change over 100 beats (SD)", "Density",
           lambda each: "increments_sd" in each.series,
           lambda axes, each, colour: draw_increments(
               axes, each.series["increments_sd"], each.series["increments_density"], colour),
           "λ grows as the peak sharpens and the tails widen beyond the Gaussian's."),
    _Panel("Turbulence", "Beats from the ventricular one", "Mean interval (ms)",
           lambda each: "hrt" in each.series, _turbulence),
)
# fmt: on
