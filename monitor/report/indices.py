"""The indices of a result as tiles and tables, and the study's groups beside them."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise

from dsp.hrv.long_catalogue import ALL_INDICES
from monitor.analysis.plan import ACCOUNT_KEYS
from monitor.analysis.published import NO_VALUE, Comparison, population
from monitor.analysis.result import Part, reasons
from monitor.report.document import Block, Heading, Table, Text, Tile
from monitor.report.wording import sentence, with_unit

_LEADING = ("sdnn_ms", "rmssd_ms", "lf_hf", "dc_ms", "apen", "dfa_alpha1")
_THE_RATE = ("mean_hr_bpm", "mean_nn_ms", "median_nn_ms")
_MOST_COLUMNS = 8


def leading_keys(keys: Iterable[str]) -> list[str]:
    """The measures of variability among them, the best known first."""
    others = [key for key in keys if key not in (*_THE_RATE, *ACCOUNT_KEYS)]
    return list(dict.fromkeys([*(key for key in _LEADING if key in others), *others]))


def index_tile(key: str, part: Part, note: str = "") -> Tile:
    index = ALL_INDICES[key]
    if reason := part.report.missing.get(key):
        return Tile(index.label, NO_VALUE, f"Withheld: {reason}")
    return Tile(index.label, f"{part.text(key)} {index.unit}".strip(), note)


def index_table(part: Part, keys: Sequence[str]) -> Table:
    rows = []
    for key in keys:
        index, reason = ALL_INDICES[key], part.report.missing.get(key)
        remark = f"Withheld: {reason}." if reason else index.explanation
        rows.append((index.label, part.text(key), index.unit, remark))
    return Table(("Index", "Value", "Unit", "Meaning"), rows, text_columns=(0, 2, 3))


def side_by_side(parts: Mapping[str, Part], keys: Sequence[str]) -> list[Block]:
    rows = [(with_unit(ALL_INDICES[key]), *(p.text(key) for p in parts.values())) for key in keys]
    return [*narrow_tables(Table(("Index", *parts), rows)), *withheld(parts)]


def narrow_tables(table: Table) -> list[Table]:
    """A table with more columns than a page holds becomes several, each with the first."""
    count = -(-(len(table.columns) - 1) // _MOST_COLUMNS)
    edges = [1 + i * (len(table.columns) - 1) // count for i in range(count + 1)]
    return [
        Table(
            (table.columns[0], *table.columns[first:end]),
            [(row[0], *row[first:end]) for row in table.rows],
            table.caption if end == edges[-1] else "",
        )
        for first, end in pairwise(edges)
    ]


def withheld(parts: Mapping[str, Part]) -> list[Text]:
    absent = [f"{name}: {part.stretch.span}" for name, part in parts.items() if not part.span]
    lines = [*absent, *reasons(parts)]
    return [Text("\n".join(["Withheld (–):", *map(sentence, lines)]), "note")] if lines else []


def published_section(preset: str, columns: Mapping[str, Sequence[Comparison]]) -> list[Block]:
    """`columns` has the comparisons of one result, or of each visit."""
    rows = {row.title: row for column in columns.values() for row in column}
    if not rows:
        return []
    groups = list(max(rows.values(), key=lambda row: len(row.groups)).groups)
    own = [{row.title: row.text for row in column} for column in columns.values()]
    cells = [
        (
            with_unit(ALL_INDICES[row.key]) + f", {row.part}" * bool(row.part)
            if row.key in ALL_INDICES
            else title,
            *(texts.get(title, NO_VALUE) for texts in own),
            *map(row.group_text, groups),
        )
        for title, row in rows.items()
    ]
    caption = (
        "Each group has its mean ± SD, or its median and quartiles. These describe small groups, "
        "and are no limits of normal."
    )
    return [
        Heading("Beside the published groups"),
        Text(f"The study behind the preset {preset} examined {population(preset)}."),
        *narrow_tables(Table(("Index", *columns, *groups), cells, caption)),
    ]
