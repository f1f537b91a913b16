"""The SpO₂ of a walk test's report."""

import numpy as np
from matplotlib.axes import Axes

from monitor.protocols.desaturation import LOW_PCT, Saturation
from monitor.protocols.walk import FIGURES, WalkResult
from monitor.report.parts.wording import quantity
from monitor.report.render.document import Block, Facts
from monitor.report.render.figures import colour


def spo2_facts(result: WalkResult) -> list[Block]:
    pairs = [
        (FIGURES[key].label, result.missing.get(key) or quantity(value, FIGURES[key].unit))
        for key, value in result.figures.items()
        if "spo2" in key
    ]
    return [Facts(pairs)] if pairs else []


def draw_spo2(rate_axes: Axes, spo2: Saturation | None) -> None:
    """On a scale of its own, at the right of the heart rate's."""
    if spo2 is None or np.isnan(spo2.pct).all():
        return
    axes, ink = rate_axes.twinx(), colour(3)
    axes.plot(spo2.t, spo2.pct, color=ink, linewidth=1.2, label="SpO₂")
    axes.axhline(LOW_PCT, color=ink, linestyle="--", linewidth=0.7)
    axes.set(xlim=rate_axes.get_xlim(), ylim=(min(80.0, np.nanmin(spo2.pct) - 2), 101))
    axes.set_ylabel("SpO₂ (%)", color=ink)
    axes.spines[["top", "left", "bottom"]].set_visible(False)
    axes.grid(False)
