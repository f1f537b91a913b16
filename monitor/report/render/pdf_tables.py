"""The blocks of a PDF that are laid out in cells. Any of them can run over several pages."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from reportlab import platypus

from monitor.report.render import pdf_style
from monitor.report.render.document import Facts, Table, Tiles
from monitor.report.render.figures import MUTED, RULE
from monitor.report.render.pdf_style import GAP_PT, HEIGHT_PT, WIDTH_PT, paragraph, width_pt

_PADDING_PT = 3.5
_MOST_TILES_ACROSS = 4
_LONGEST_WORD_PT = WIDTH_PT / 4
_SURELY_SHORT = 100
# Any wider, and the eye loses the row between a label and its number.
_MOST_SPARE_PT = 50
_ALL = (0, 0), (-1, -1)


def table_flowable(table: Table) -> platypus.Table:
    styles = ["cell" if at in table.text_columns else "number" for at in range(len(table.columns))]
    head = [
        paragraph(text, f"{style} head") for text, style in zip(table.columns, styles, strict=True)
    ]
    rows = [list(map(paragraph, row, styles)) for row in table.rows]
    rules = [("LINEBELOW", *_ALL, 0.3, RULE), ("LINEBELOW", (0, 0), (-1, 0), 0.6, MUTED)]
    looks = [*rules, ("VALIGN", (0, 0), (-1, 0), "BOTTOM")]
    return _cells([head, *rows], _column_widths_pt(table), looks, repeatRows=1)


def facts_flowables(facts: Facts) -> list[platypus.Table]:
    lines: list[list[str]] = []
    for label, value in facts.pairs:
        has_room = bool(lines) and len(lines[-1]) == 2 and not facts.is_wide(lines[-1][1])
        if has_room and not facts.is_wide(value):
            lines[-1] += [label, value]
        else:
            lines.append([label, value])
    shares = {2: (0.2, 0.8), 4: (0.2, 0.3, 0.2, 0.3)}
    return [
        _cells(
            [list(map(paragraph, line, ("label", "cell") * 2))],
            [share * WIDTH_PT for share in shares[len(line)]],
            [],
            spaceAfter=GAP_PT if line is lines[-1] else 0,
        )
        for line in lines
    ]


def tiles_flowables(tiles: Tiles) -> list[platypus.Table]:
    cells = [
        [paragraph(label, "cell"), paragraph(value, "tile"), paragraph(note, "tile note")]
        for label, value, note in tiles.tiles
    ]
    lines = -(-len(cells) // _MOST_TILES_ACROSS)
    looks = [
        ("BACKGROUND", *_ALL, pdf_style.TILE_FILL),
        ("INNERGRID", *_ALL, 4, "white"),
        ("LEFTPADDING", *_ALL, 8),
        ("TOPPADDING", *_ALL, 5),
        ("BOTTOMPADDING", *_ALL, 5),
    ]
    rows = [cells[at * len(cells) // lines : (at + 1) * len(cells) // lines] for at in range(lines)]
    return [_cells([row], [WIDTH_PT / len(row)] * len(row), looks) for row in rows]


def warning_flowable(text: str) -> platypus.Table:
    looks = [
        ("BACKGROUND", *_ALL, pdf_style.WARNING_FILL),
        ("LINEBEFORE", *_ALL, 2.5, pdf_style.WARNING_EDGE, "butt"),
        ("LEFTPADDING", *_ALL, 7),
        ("TOPPADDING", *_ALL, 2.5),
        ("BOTTOMPADDING", *_ALL, 3.5),
    ]
    return _cells([[paragraph(text, "body")]], [WIDTH_PT], looks, spaceAfter=GAP_PT / 2)


def _cells(
    rows: list[list[Any]], widths_pt: Sequence[float], looks: Sequence[Any], **options: float
) -> platypus.Table:
    plain = [
        ("FONT", *_ALL, pdf_style.REGULAR),
        ("VALIGN", *_ALL, "TOP"),
        ("LEFTPADDING", *_ALL, _PADDING_PT),
        ("RIGHTPADDING", *_ALL, _PADDING_PT),
        ("TOPPADDING", *_ALL, 1),
        ("BOTTOMPADDING", *_ALL, 1.6),
    ]
    # Only a row that no page can be counted on to hold is ever cut in two.
    is_tall = any(
        cell.wrap(width - 2 * _PADDING_PT, HEIGHT_PT)[1] > HEIGHT_PT / 2
        for row in rows
        for cell, width in zip(row, widths_pt, strict=True)
        if isinstance(cell, platypus.Paragraph) and len(cell.text) > _SURELY_SHORT
    )
    options = {"spaceAfter": GAP_PT, "splitInRow": is_tall} | options
    return platypus.LongTable(
        rows, list(widths_pt), style=[*plain, *looks], hAlign="LEFT", **options
    )


def _column_widths_pt(table: Table) -> list[float]:
    """Each column gets its longest word, and what is left goes to those that would wrap."""
    least, most = np.zeros((2, len(table.columns)))
    for style, rows in (("cell head", [table.columns]), ("cell", table.rows)):
        for at, column in enumerate(zip(*rows, strict=True)):
            texts = set(column)
            words = {word for text in texts for word in text.split(" ")}
            least[at] = max(least[at], *(width_pt(word, style) for word in words))
            most[at] = max(most[at], *(width_pt(text, style) for text in texts))
    margin_pt = 2 * _PADDING_PT + 1
    least, most = np.minimum(least, _LONGEST_WORD_PT) + margin_pt, most + margin_pt
    if most.sum() <= WIDTH_PT:
        spare = min((WIDTH_PT - most.sum()) / len(most), _MOST_SPARE_PT)
        return list(most + spare)
    if least.sum() >= WIDTH_PT:
        return list(least * WIDTH_PT / least.sum())
    # The columns that want least are served first, so that only long text wraps.
    widths = least.copy()
    for served, at in enumerate(np.argsort(most - least)):
        widths[at] = min(most[at], least[at] + (WIDTH_PT - widths.sum()) / (len(most) - served))
    return list(widths)
