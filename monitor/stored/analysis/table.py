"""A result as tables for a terminal."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from dsp.hrv.long_catalogue import ALL_INDICES
from monitor.common.times import clock_text, elapsed_text
from monitor.stored.analysis.published import PublishedRow, beside_groups, notes
from monitor.stored.analysis.result import Part, Result, reasons
from monitor.stored.analysis.waves import Quantity

PUBLISHED_KEY = "Beside the study's groups: mean ± SD, or median and any quartiles. No diagnosis."
_WIDEST_QUARTILES = 9


def print_table(console: Console, result: Result, published: Sequence[PublishedRow]) -> None:
    def say(line: str, style: str = "") -> None:
        console.print(Text(line, style), soft_wrap=True)

    say(result.source or "", "bold")
    for line in _facts(result):
        say(line)
    if not isinstance(result.main.stretch.span, str):
        if not result.main_is_a_part:
            keys = result.shown_keys
            console.print(_indices(result.main, keys))
            if left_out := len(result.plan.keys) - len(keys):
                say(f"Too short for the long-term indices ({left_out}).\n", "dim")
        if result.parts:
            console.print(_side_by_side(result.parts, result.plan.part_keys))
            for line in reasons(
                {name.capitalize(): part for name, part in result.parts.items() if part.span}
            ):
                say(line)
    if summary := result.wave_summary:
        console.print(_waves(summary))
    if published:
        say(PUBLISHED_KEY)
        console.print(published_table({"Here": published}))
    console.print()


def _facts(result: Result) -> Iterator[str]:
    plan, method = result.plan, result.plan.method
    if result.detail:
        yield result.detail
    choices = (
        f"preset {plan.preset}",
        f"cleaning {method.clean}",
        method.ectopic == "interpolate" and "ectopic beats interpolated",
        method.smoothness_priors and f"detrended (λ {method.smoothness_priors:g})",
        f"{method.indices.spectrum} spectrum",
        plan.lead is not None and f"lead {plan.lead}",
    )
    made = ", ".join(choice for choice in choices if choice)
    size = f"{elapsed_text(result.duration_s)}, {result.n_intervals:,} intervals"
    where = " in the walk" * result.main_is_a_part
    yield f"{size}, {result.main.n_nn:,} used{where}; {made}"
    named = dict(result.parts)
    if not result.main_is_a_part and (plan.bounds or method.select in ("stable", "daytime")):
        named = {"stretch": result.main} | named
    for name, part in named.items():
        rule, span = part.stretch
        if isinstance(span, str):
            yield f"{name.capitalize()} ({rule}): none, {span}"
            continue
        line = f"{name.capitalize()} ({rule}): {' to '.join(map(elapsed_text, span))}"
        if result.start:
            line += ", by the clock " + " to ".join(clock_text(result.start, t) or "" for t in span)
        yield line


def number_table(first: str, *headings: str) -> Table:
    table = Table(first, box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for heading in headings:
        table.add_column(Text(heading), justify="right", overflow="fold")
    return table


def _indices(part: Part, keys: Sequence[str]) -> Table:
    table = number_table("Index", "Value")
    table.add_column("Unit")
    table.add_column("Key", style="dim", no_wrap=True)
    missing = part.report.missing
    if missing.keys() & set(keys):
        table.add_column("Withheld")
    for key in keys:
        index, reason = ALL_INDICES[key], [missing[key]] if key in missing else []
        table.add_row(index.label, part.text(key), index.unit, key, *reason)
    return table


def _waves(summary: Mapping[str, Mapping[str, Any]]) -> Table:
    ranks = "median", "lowest", "highest"
    table = number_table("From the ECG", *map(str.capitalize, ranks))
    table.add_column("Unit")
    table.add_column("Measured")
    for key, found in summary.items():
        quantity = Quantity.of(key)
        cells = (quantity.text(found[rank]) for rank in ranks)
        share = found["reason"] or f"{found['measured_pct']:.0f}% of the time"
        table.add_row(Text(quantity.label), *cells, quantity.unit, share)
    return table


def _side_by_side(parts: Mapping[str, Part], keys: Sequence[str]) -> Table:
    table = number_table("Index", *(name.capitalize() for name in parts))
    table.add_column("Unit")
    for key in keys:
        index = ALL_INDICES[key]
        table.add_row(index.label, *(part.text(key) for part in parts.values()), index.unit)
    return table


def _narrow(cell: str) -> str:
    """Long quartiles take a line each, or a terminal would break them within a number."""
    return cell.replace("…", "…\n") if len(cell.rpartition("\n")[2]) > _WIDEST_QUARTILES else cell


def published_table(columns: Mapping[str, Sequence[PublishedRow]]) -> Table:
    """`columns` has the rows of one result, or of each visit."""
    groups, rows = beside_groups(columns, stacked=True)
    table = number_table("Index", *columns, *groups)
    table.columns[0].no_wrap = True
    for row, cells in rows:
        table.add_row(row.title + row.mark, *map(_narrow, cells))
    table.caption = "\n".join(notes(row for row, _ in rows)) or None
    table.caption_justify = "left"
    return table
