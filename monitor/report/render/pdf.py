"""A report as A4 pages."""

import io
import threading
from typing import Any

from reportlab import platypus
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas

from monitor.common.words import DISCLAIMER
from monitor.report.render import pdf_style as style
from monitor.report.render import pdf_tables
from monitor.report.render.document import (
    Block,
    Document,
    Facts,
    Heading,
    Picture,
    Table,
    Text,
    Tiles,
    imprint,
)
from monitor.report.render.figures import MUTED
from monitor.report.render.glyphs import printable
from monitor.report.render.pdf_figure import FigureFlowable
from monitor.report.render.pdf_style import paragraph

_MARGIN_TYPE_PT = 7
_ROOM_UNDER_HEADING_PT = 42 * mm
_TALLEST_FIGURE_PT = style.HEIGHT_PT - 30 * mm
# reportlab's fonts are shared by the whole process, and keep a read position.
_ONE_AT_A_TIME = threading.Lock()


def render_pdf(document: Document) -> bytes:
    file = io.BytesIO()
    area = style.SIDE_PT, style.MARGIN_PT, style.WIDTH_PT, style.HEIGHT_PT
    page = platypus.PageTemplate(
        frames=[platypus.Frame(*area, 0, 0, 0, 0)],
        onPageEnd=lambda canvas, _: _draw_margins(canvas, document),
    )
    template = platypus.BaseDocTemplate(
        file,
        pagesize=(style.PAGE_WIDTH_PT, style.PAGE_HEIGHT_PT),
        pageTemplates=[page],
        title=printable(document.title),
        subject="",
        author="",
        creator="hrvmon",
        lang="en",
        initialFontName=style.REGULAR,
    )
    with _ONE_AT_A_TIME:
        template.build(_story(document), canvasmaker=_CountingCanvas)
    return file.getvalue()


def _story(document: Document) -> list[Any]:
    story = [paragraph(document.title, "title"), paragraph(document.subtitle, "subtitle")]
    blocks = list(document.blocks)
    for block, following in zip(blocks, [*blocks[1:], None], strict=False):
        if isinstance(block, Heading):
            story.append(_break_before(block, following))
        story += _flowables(block)
    return story


def _break_before(heading: Heading, following: Block | None) -> Any:
    """A heading stays with the beginning of what it heads."""
    room_pt = _ROOM_UNDER_HEADING_PT
    if heading.new_page:
        room_pt = style.HEIGHT_PT - 1
    elif isinstance(following, Picture):
        room_pt = FigureFlowable(following.figure, _TALLEST_FIGURE_PT).height + 22 * mm
    return platypus.CondPageBreak(room_pt)


def _flowables(block: Block) -> list[Any]:
    match block:
        case Heading(text):
            return [paragraph(text, "heading")]
        case Text(text, "warning"):
            return [pdf_tables.warning_flowable(text)]
        case Text(text, role):
            return [paragraph(text, role)]
        case Facts():
            return pdf_tables.facts_flowables(block)
        case Tiles():
            return pdf_tables.tiles_flowables(block)
        case Table():
            return [pdf_tables.table_flowable(block), paragraph(block.caption, "note")]
        case Picture(figure, caption):
            drawn = FigureFlowable(figure, _TALLEST_FIGURE_PT)
            return [platypus.KeepTogether([drawn, paragraph(caption, "caption")])]


class _CountingCanvas(Canvas):  # type: ignore[misc]
    """Each page refers to the number of pages, which is filled in when it is known."""

    def save(self) -> None:
        pages = self.getPageNumber() - 1
        self.beginForm("pages")
        _use_margin_type(self)
        self.drawString(0, 0, str(pages))
        self.endForm()
        super().save()


def _draw_margins(canvas: Canvas, document: Document) -> None:
    left, right = style.SIDE_PT, style.SIDE_PT + style.WIDTH_PT
    top, bottom = style.PAGE_HEIGHT_PT - style.MARGIN_PT + 4 * mm, style.MARGIN_PT - 6 * mm
    canvas.saveState()
    _use_margin_type(canvas)
    if canvas.getPageNumber() > 1:
        canvas.drawString(left, top, _fitted(canvas, f"{document.subtitle} · {document.title}"))
    canvas.drawString(left, bottom, DISCLAIMER)
    canvas.translate(right - 4 * mm, bottom)
    canvas.drawRightString(0, 0, f"{imprint()} · Page {canvas.getPageNumber()} of ")
    canvas.doForm("pages")
    canvas.restoreState()


def _use_margin_type(canvas: Canvas) -> None:
    canvas.setFont(style.REGULAR, _MARGIN_TYPE_PT)
    canvas.setFillColor(MUTED)


def _fitted(canvas: Canvas, text: str) -> str:
    line = " ".join(printable(text).split())
    while canvas.stringWidth(line) > style.WIDTH_PT:
        line = line[: len(line) * 19 // 20] + "…"
    return line
