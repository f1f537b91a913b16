"""Draws a matplotlib figure on a PDF page as lines and letters, which stay sharp at any size."""

from typing import Any

import numpy as np
from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.transforms import Transform
from PIL import Image
from reportlab.lib.units import inch, mm
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import FILL_NON_ZERO, Canvas
from reportlab.platypus import Flowable

from monitor.report.render.figures import WIDTH_MM
from monitor.report.render.pdf_style import BOLD, REGULAR

_CAPS = {"butt": 0, "round": 1, "projecting": 2}
_JOINS = {"miter": 0, "round": 1, "bevel": 2}
_IMAGE_PIXELS_PER_POINT = 3.0


class FigureFlowable(Flowable):  # type: ignore[misc]
    """As wide as the page, unless that would make it taller than `tallest_pt`."""

    def __init__(self, figure: Figure, tallest_pt: float) -> None:
        super().__init__()
        self._figure = figure
        self._size_pt = width, height = figure.get_figwidth() * inch, figure.get_figheight() * inch
        self._scale = min(WIDTH_MM * mm / width, tallest_pt / height)
        self.width, self.height = width * self._scale, height * self._scale

    def draw(self) -> None:
        self.canv.scale(self._scale, self._scale)
        self._figure.set_dpi(inch)
        self._figure.draw(_Renderer(self.canv, *self._size_pt))


class _Renderer(RendererBase):
    def __init__(self, canvas: Canvas, width_pt: float, height_pt: float) -> None:
        super().__init__()
        self._canvas = canvas
        self._size_pt = width_pt, height_pt

    def flipy(self) -> bool:
        return False

    def get_canvas_width_height(self) -> tuple[float, float]:
        return self._size_pt

    def get_image_magnification(self) -> float:
        return _IMAGE_PIXELS_PER_POINT

    def draw_path(
        self, gc: GraphicsContextBase, path: Path, transform: Transform, rgbFace: Any = None
    ) -> None:
        canvas = self._canvas
        is_stroked = gc.get_linewidth() > 0 and gc.get_rgb()[3] > 0
        outline = self._outline(path, transform, simplify=path.should_simplify and rgbFace is None)
        if outline is None:
            return
        self._begin(gc)
        if rgbFace is not None:
            is_forced = gc.get_forced_alpha() or len(rgbFace) == 3
            canvas.setFillColorRGB(*rgbFace[:3], gc.get_alpha() if is_forced else rgbFace[3])
        if is_stroked:
            offset, dashes = gc.get_dashes()
            canvas.setStrokeColorRGB(*gc.get_rgb())
            canvas.setLineWidth(gc.get_linewidth())
            canvas.setLineCap(_CAPS[gc.get_capstyle()])
            canvas.setLineJoin(_JOINS[gc.get_joinstyle()])
            if dashes is not None:
                canvas.setDash(list(np.ravel(dashes)), offset)
        canvas.drawPath(outline, int(is_stroked), int(rgbFace is not None), FILL_NON_ZERO)
        canvas.restoreState()

    def draw_text(
        self,
        gc: GraphicsContextBase,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        canvas = self._canvas
        self._begin(gc)
        canvas.setFillColorRGB(*gc.get_rgb())
        canvas.setFont(BOLD if prop.get_weight() == "bold" else REGULAR, prop.get_size_in_points())
        canvas.translate(x, y)
        canvas.rotate(angle)
        canvas.drawString(0, 0, s)
        canvas.restoreState()

    def draw_image(
        self, gc: GraphicsContextBase, x: float, y: float, im: Any, transform: Any = None
    ) -> None:
        height, width = np.array(im.shape[:2]) / _IMAGE_PIXELS_PER_POINT
        self._begin(gc)
        image = ImageReader(Image.fromarray(im[::-1]))
        self._canvas.drawImage(image, x, y, width, height, mask="auto")
        self._canvas.restoreState()

    def _begin(self, gc: GraphicsContextBase) -> None:
        self._canvas.saveState()
        if (box := gc.get_clip_rectangle()) is not None:
            clip = self._canvas.beginPath()
            clip.rect(*box.bounds)
            self._canvas.clipPath(clip, stroke=0)

    def _outline(self, path: Path, transform: Transform, *, simplify: bool) -> Any:
        """None if the path has no points."""
        outline = self._canvas.beginPath()
        last = None
        for points, code in path.iter_segments(transform, simplify=simplify):
            if code == Path.MOVETO:
                outline.moveTo(*points)
            elif code == Path.LINETO:
                outline.lineTo(*points)
            elif code == Path.CURVE3:
                control, end = points[:2], points[2:]
                outline.curveTo(*(last + 2 * control) / 3, *(end + 2 * control) / 3, *end)
            elif code == Path.CURVE4:
                outline.curveTo(*points)
            else:
                outline.close()
            last = points[-2:]
        return None if last is None else outline
