"""A result as a table for a terminal."""

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from dsp.hrv.catalogue import INDICES
from monitor.analysis.result import Result


def print_table(console: Console, result: Result) -> None:
    report, plan = result.report, result.plan
    minutes, seconds = divmod(round(result.coverage.observed_s), 60)
    lead = "" if plan.lead is None else f", lead {plan.lead}"
    facts = (
        f"{minutes // 60}:{minutes % 60:02d}:{seconds:02d}, {result.n_intervals:,} intervals, "
        f"{result.coverage.n_nn:,} used; preset {plan.preset}, cleaning {plan.clean}, "
        f"{plan.indices.spectrum} spectrum{lead}"
    )
    console.print(Text(result.source, style="bold"), Text(facts), sep="\n", soft_wrap=True)
    table = Table("Index", box=box.SIMPLE_HEAD, pad_edge=False)
    table.add_column("Value", justify="right", no_wrap=True)
    table.add_column("Unit")
    table.add_column("Key", style="dim")
    if report.missing:
        table.add_column("Withheld")
    for key, value in report.values.items():
        index = INDICES[key]
        if value is None:
            table.add_row(index.label, "–", index.unit, key, report.missing[key])
        else:
            table.add_row(index.label, index.format(value), index.unit, key)
    console.print(table)
