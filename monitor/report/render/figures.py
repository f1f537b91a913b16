"""Figures in the reports' style. Nothing here touches matplotlib's global state."""

import io
import re
from xml.etree import ElementTree

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.category import StrCategoryFormatter
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.ticker import FixedFormatter, Formatter, FuncFormatter, LogFormatter, NullFormatter
from numpy.typing import ArrayLike

from monitor.report.render.glyphs import FAMILY, printable

# Okabe and Ito's, without the yellow that is lost on white.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#8c8c8c")
INK = "#1b2532"
MUTED = "#566474"
RULE = "#d5dbe2"

WIDTH_MM = 180.0
SHRINK = 0.7
"""A figure is drawn large and shrunk on the page, so that matplotlib's 10 points print as 7."""
_MM_PER_INCH = 25.4
SVG_NAMESPACE = "http://www.w3.org/2000/svg"
_REFERENCE = re.compile(r"(?:(?<=^#)|(?<=url\(#))[^)]+")


class _ReportFigure(Figure):
    """Whatever is written on it stays plain text."""

    def draw(self, renderer: RendererBase) -> None:
        for axes in self.axes:
            _make_ticks_plain(axes.xaxis)
            _make_ticks_plain(axes.yaxis)
        for text in self.findobj(Text):
            text.set(parse_math=False, usetex=False, family=FAMILY, text=printable(text.get_text()))
        super().draw(renderer)


class _PrintableTicks(Formatter):
    def __init__(self, inner: Formatter) -> None:
        self._inner = inner

    def __call__(self, x: float, pos: int | None = None) -> str:
        return printable(self._inner(x, pos))


def _make_ticks_plain(axis: Axis) -> None:
    major = axis.get_major_formatter()
    # A logarithmic axis would write its numbers as mathtext.
    if isinstance(major, LogFormatter):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    elif isinstance(major, FuncFormatter | FixedFormatter | StrCategoryFormatter):
        axis.set_major_formatter(_PrintableTicks(major))
    if isinstance(axis.get_minor_formatter(), LogFormatter):
        axis.set_minor_formatter(NullFormatter())


def new_figure(height_mm: float, rows: int = 1, columns: int = 1) -> tuple[Figure, list[Axes]]:
    """A figure as wide as the page, and its axes row by row. The default font sizes suit it."""
    inches_per_mm = 1 / _MM_PER_INCH / SHRINK
    size = (WIDTH_MM * inches_per_mm, height_mm * inches_per_mm)
    figure = _ReportFigure(figsize=size, layout="constrained", facecolor="white")
    all_axes = list(figure.subplots(rows, columns, squeeze=False).flat)
    for axes in all_axes:
        axes.set_prop_cycle(color=COLOURS)
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[["left", "bottom"]].set_color(MUTED)
        axes.tick_params(which="both", color=MUTED, labelcolor=INK)
        axes.grid(color=RULE, linewidth=0.5)
        axes.set_axisbelow(True)
    return figure, all_axes


def colour(place: int) -> str:
    return COLOURS[place % len(COLOURS)]


def draw_dots(axes: Axes, x: ArrayLike, y: ArrayLike, colour: str) -> None:
    """As one line of very short strokes, which is far smaller and quicker than as many markers."""
    x, y = np.asarray(x, float), np.asarray(y, float)
    ends = np.array([0, 1e-4 * (np.ptp(x) or 1.0), np.nan])
    path = Path(np.column_stack(((x[:, np.newaxis] + ends).ravel(), np.repeat(y, len(ends)))))
    path.should_simplify = False
    axes.add_patch(
        PathPatch(path, fill=False, edgecolor=colour, linewidth=2.4, capstyle="round", alpha=0.6)
    )
    axes.autoscale_view()


def svg_text(figure: Figure, id_prefix: str = "figure") -> str:
    """An <svg> element with its letters as outlines. All its ids begin with `id_prefix`."""
    drawn = io.BytesIO()
    no_metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    figure.savefig(drawn, format="svg", metadata=no_metadata, dpi=200)
    root = ElementTree.fromstring(drawn.getvalue())
    numbers: dict[str, int] = {}

    def renamed(name: str) -> str:
        return f"{id_prefix}-{numbers.setdefault(name, len(numbers))}"

    for element in root.iter():
        element.tag = _local(element.tag)
        element.attrib = {
            _local(name): _REFERENCE.sub(lambda found: renamed(found[0]), value)
            if _local(name) == "href" or "url(#" in value
            else value
            for name, value in element.attrib.items()
        }
        if name := element.get("id"):
            element.set("id", renamed(name))
    root.set("xmlns", SVG_NAMESPACE)
    return ElementTree.tostring(root, encoding="unicode")


def _local(name: str) -> str:
    return name.rpartition("}")[2]
