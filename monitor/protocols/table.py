"""A test's result for a terminal."""

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from monitor.common.words import NO_VALUE
from monitor.protocols.rest import RestResult
from monitor.protocols.walk import FIGURES, WalkResult
from monitor.stored.analysis.table import print_table


def print_result(console: Console, result: WalkResult | RestResult) -> None:
    print_table(console, result.analysis, result.published)
    if isinstance(result, RestResult):
        return
    table = Table("Walk test", "", "", box=box.SIMPLE_HEAD, pad_edge=False)
    table.columns[1].justify = "right"
    for key, value in result.figures.items():
        label, unit = FIGURES[key]
        cells = (
            (NO_VALUE, Text(result.missing[key], "dim"))
            if value is None
            else (f"{value:z.0f}", unit)
        )
        table.add_row(label, *cells)
    console.print(table)
