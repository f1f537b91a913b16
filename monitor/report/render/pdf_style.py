"""The PDF's page, type and colours."""

from xml.sax.saxutils import escape

from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import Paragraph

from monitor.report.render.figures import COLOURS, INK, MUTED, WIDTH_MM
from monitor.report.render.glyphs import BOLD_FILE, REGULAR_FILE, printable

PAGE_WIDTH_PT, PAGE_HEIGHT_PT = A4
WIDTH_PT = WIDTH_MM * mm
SIDE_PT = (PAGE_WIDTH_PT - WIDTH_PT) / 2
MARGIN_PT = 17 * mm
HEIGHT_PT = PAGE_HEIGHT_PT - 2 * MARGIN_PT
GAP_PT = 6.0

TILE_FILL = "#eef3f8"
WARNING_FILL = "#fff4e0"
WARNING_EDGE = COLOURS[1]

REGULAR, BOLD = "hrvmon-regular", "hrvmon-bold"
pdfmetrics.registerFont(TTFont(REGULAR, str(REGULAR_FILE)))
pdfmetrics.registerFont(TTFont(BOLD, str(BOLD_FILE)))


def _style(size_pt: float, colour: str = INK, font: str = REGULAR, **more: float) -> ParagraphStyle:
    return ParagraphStyle(
        "", fontName=font, fontSize=size_pt, leading=1.3 * size_pt, textColor=colour, **more
    )


STYLES = {
    "title": _style(18, font=BOLD),
    "subtitle": _style(10.5, MUTED, spaceAfter=GAP_PT),
    "heading": _style(11, COLOURS[0], BOLD, spaceBefore=1.5 * GAP_PT, spaceAfter=GAP_PT / 2),
    "lead": _style(10, spaceAfter=GAP_PT),
    "body": _style(8.5, spaceAfter=GAP_PT),
    "note": _style(7.2, MUTED, spaceBefore=2, spaceAfter=GAP_PT),
    "caption": _style(7.5, MUTED, spaceBefore=2, spaceAfter=2 * GAP_PT),
    "label": _style(8, MUTED),
    "cell": _style(8),
    "number": _style(8, alignment=TA_RIGHT),
    "cell head": _style(7.5, font=BOLD),
    "number head": _style(7.5, font=BOLD, alignment=TA_RIGHT),
    "tile": _style(16, font=BOLD),
    "tile note": _style(7.2, MUTED, spaceBefore=1.5),
}


def paragraph(text: str, style: str) -> Paragraph:
    """reportlab reads markup, so all text goes through here."""
    return Paragraph(escape(printable(text)).replace("\n", "<br/>"), STYLES[style])


def width_pt(text: str, style: str) -> float:
    """Of the longest line."""
    font, size_pt = STYLES[style].fontName, STYLES[style].fontSize
    lines = printable(text).split("\n")
    return float(max(pdfmetrics.stringWidth(line, font, size_pt) for line in lines))
