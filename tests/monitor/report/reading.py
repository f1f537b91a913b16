"""Reads reports back, as their readers see them."""

import io

from pypdf import PdfReader

from monitor.report.render.document import Facts, Heading, Picture, Table, Text, Tiles
from monitor.report.render.pdf import render_pdf


def pages(source):
    """The text of each page of a document's PDF, or of a PDF file, on one line."""
    file = io.BytesIO(render_pdf(source)) if hasattr(source, "blocks") else source
    return [" ".join(page.extract_text().split()) for page in PdfReader(file).pages]


def of_kind(document, kind):
    return [block for block in document.blocks if isinstance(block, kind)]


def warnings(document):
    return " ".join(text.text for text in of_kind(document, Text) if text.role == "warning")


def lead(document):
    [text] = [text.text for text in of_kind(document, Text) if text.role == "lead"]
    return text


def tiles(document):
    return {tile.label: tile for block in of_kind(document, Tiles) for tile in block.tiles}


def facts(document):
    return dict(pair for block in of_kind(document, Facts) for pair in block.pairs)


def headings(document):
    return [heading.text for heading in of_kind(document, Heading)]


def strips(document):
    return [picture for picture in of_kind(document, Picture) if "mm/s" in picture.caption]


def table_under(document, heading):
    """Its rows, each by the names of the columns."""
    place = [getattr(block, "text", None) for block in document.blocks].index(heading)
    table = next(block for block in document.blocks[place:] if isinstance(block, Table))
    return [dict(zip(table.columns, row, strict=True)) for row in table.rows]


def number(text):
    return float(text.split()[0].replace(",", "").rstrip("%*"))
