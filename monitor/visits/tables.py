"""A comparison for a terminal, and for a spreadsheet."""

import csv
from typing import TextIO

from rich.console import Console
from rich.text import Text

from monitor.report.render import document
from monitor.stored.analysis.result import reasons
from monitor.stored.analysis.sheet import as_text
from monitor.stored.analysis.table import PUBLISHED_KEY, number_table, published_table
from monitor.visits.comparison import Comparison, part_title

_TITLE_WIDTH, _COLUMN_WIDTH = 26, 9


def print_comparison(console: Console, comparison: Comparison) -> None:
    def say(line: str, style: str = "") -> None:
        console.print(Text(line, style), soft_wrap=True)

    for visit in comparison.visits:
        say(f"{visit.name}: {visit.result.source}")
    plan = comparison.plan
    say(f"All with the preset {plan.preset} and the cleaning {plan.method.clean}.")
    for part, rows in comparison.rows.items():
        cells = [(row.title, *row.texts, row.change_text) for row in rows if row.is_telling]
        whole = document.Table((part_title(part), *comparison.names, "Change"), cells)
        for piece in whole.in_pieces(max((console.width - _TITLE_WIDTH) // _COLUMN_WIDTH, 2)):
            table = number_table(*piece.columns)
            for row in piece.rows:
                table.add_row(*row)
            console.print(table)
    say(comparison.change_note)
    for line in (*comparison.walk_reasons(), *reasons(comparison.parts())):
        say(line, "dim")
    # A terminal has room for one visit beside the groups.
    if given := [(name, rows) for name, rows in comparison.published().items() if rows]:
        say(PUBLISHED_KEY)
        console.print(published_table(dict(given[-1:])))


def write_csv(file: TextIO, comparison: Comparison) -> None:
    writer = csv.writer(file, lineterminator="\n")
    names = map(as_text, comparison.names)
    writer.writerow(("part", "index", *names, "change", "explained_by_rate"))
    for rows in comparison.rows.values():
        for row in rows:
            writer.writerow((row.part, row.key, *row.values, row.change, int(row.by_rate)))
