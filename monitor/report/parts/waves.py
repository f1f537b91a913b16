"""ST, QT and breathing: their figures by stretch, and their course."""

from collections.abc import Callable, Mapping

import numpy as np
from matplotlib.axes import Axes

from dsp.hrv.beat_table import Span
from monitor.report.parts.timeline import legend
from monitor.report.render.document import Block, Heading, Picture, Table, Text
from monitor.report.render.figures import INK, colour, new_figure
from monitor.stored.analysis.waves import ST, Quantity, WaveCourse

_NOTE = (
    "Each is the median, with the lowest and the highest, of beats averaged over half a minute. ST "
    "is the level 80 ms after the J point (60 ms above 120 bpm), against the PR segment. These are "
    "a monitor's measurements, and no diagnostic ECG."
)
_MOST_LEADS_DRAWN = 6
# A steady value must look steady.
_LEAST_RANGES = {"mV": 0.3, "ms": 80.0, "/min": 12.0}


def waves_section(
    course: WaveCourse | None, spans: Mapping[str, Span], dress: Callable[[Axes, bool], None]
) -> list[Block]:
    """`dress` gives a plot its time axis, and is told whether it is the top one."""
    if course is None or not spans:
        return []
    summaries = [course.summary(span) for span in spans.values()]
    rows, withheld = [], dict[str, list[str]]()
    for key in course.values:
        quantity, found = Quantity.of(key), [summary[key] for summary in summaries]
        if all(each["reason"] for each in found):
            withheld.setdefault(found[0]["reason"], []).append(quantity.label)
        else:
            cells = (_cell(quantity, each) for each in found)
            rows.append((quantity.label, *cells, quantity.unit))
    blocks: list[Block] = [Heading("ST, QT and breathing")]
    if rows:
        blocks += [Table(("", *spans, "Unit"), rows), Text(_NOTE, "note"), *_plots(course, dress)]
    lines = (f"{', '.join(labels)}: not measured; {why}." for why, labels in withheld.items())
    return blocks + [Text(line, "note") for line in lines]


def _cell(quantity: Quantity, found: Mapping[str, float]) -> str:
    median, lowest, highest = (quantity.text(found[key]) for key in ("median", "lowest", "highest"))
    return median if found["median"] is None else f"{median} ({lowest} to {highest})"


def _plots(course: WaveCourse, dress: Callable[[Axes, bool], None]) -> list[Block]:
    known = {key: values for key, values in course.values.items() if np.isfinite(values).any()}
    leads = [key for key in known if key.startswith(ST)]
    moved = sorted(leads, key=lambda key: np.nanmin(known[key]) - np.nanmax(known[key]))
    groups = [[key for key in leads if key in moved[:_MOST_LEADS_DRAWN]]] * bool(leads)
    groups += [[key] for key in ("qtc_ms", "breaths_per_min") if key in known]
    if not groups:
        return []
    figure, plots = new_figure(8 + 30 * len(groups), len(groups))
    for keys, axes in zip(groups, plots, strict=True):
        label, unit = Quantity.of(keys[0])
        is_st = keys[0].startswith(ST)
        for place, key in enumerate(keys):
            ink, name = (colour(place), Quantity.of(key).label) if is_st else (INK, None)
            axes.plot(course.t, known[key], color=ink, label=name, linewidth=1.1)
        low, high = axes.get_ylim()
        spare = max(_LEAST_RANGES[unit] - (high - low), 0) / 2
        axes.set(ylim=(low - spare, high + spare), ylabel=f"{'ST' if is_st else label} ({unit})")
        dress(axes, keys is groups[0])
    legend(figure)
    caption = "A line is broken where there was no value."
    caption += " The leads that moved most are drawn." * (len(leads) > _MOST_LEADS_DRAWN)
    return [Picture(figure, caption)]
