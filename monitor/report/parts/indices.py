"""The indices of a result as tiles and tables, and the study's groups beside them."""

from collections.abc import Iterable, Mapping, Sequence

from dsp.hrv.long_catalogue import ALL_INDICES
from monitor.common.words import NO_VALUE
from monitor.report.render.document import Block, Heading, Table, Text, Tile
from monitor.stored.analysis.plan import ACCOUNT_KEYS
from monitor.stored.analysis.published import PublishedRow, beside_groups, notes, population
from monitor.stored.analysis.result import Part, reasons

_LEADING = (
    *("sdnn_ms", "rmssd_ms", "lf_hf", "dc_ms", "ac_ms", "dfa_alpha1", "dfa_alpha2", "apen"),
    *("mse_slope_1_5", "mse_area_1_5", "mse_area_6_20"),
)
_THE_RATE = ("mean_hr_bpm", "mean_nn_ms", "median_nn_ms")


def leading_keys(keys: Iterable[str]) -> list[str]:
    """The measures of variability among them, the best known first."""
    others = [key for key in keys if key not in (*_THE_RATE, *ACCOUNT_KEYS)]
    return list(dict.fromkeys([*(key for key in _LEADING if key in others), *others]))


def index_tile(key: str, part: Part, note: str = "") -> Tile:
    index = ALL_INDICES[key]
    if reason := part.report.missing.get(key):
        return Tile(index.label, NO_VALUE, f"Withheld: {reason}")
    return Tile(index.label, f"{part.text(key)} {index.unit}".strip(), note)


def index_table(part: Part, keys: Sequence[str]) -> list[Block]:
    given = [ALL_INDICES[key] for key in keys if key not in part.report.missing]
    rows = [(index.label, part.text(index.key), index.unit, index.explanation) for index in given]
    table = Table(("Index", "Value", "Unit", "Meaning"), rows, text_columns=(0, 2, 3))
    return [*[table] * bool(rows), *withheld({"": part})]


def side_by_side(parts: Mapping[str, Part], keys: Sequence[str]) -> list[Block]:
    given = [key for key in keys if any(key not in part.report.missing for part in parts.values())]
    rows = [(ALL_INDICES[key].title, *(p.text(key) for p in parts.values())) for key in given]
    return [*Table(("Index", *parts), rows).in_pieces(), *withheld(parts)]


def withheld(parts: Mapping[str, Part]) -> list[Text]:
    lines = [f"{line}." for line in reasons(parts)]
    return [Text("\n".join(["Withheld:", *lines]), "note")] if lines else []


def published_section(preset: str, columns: Mapping[str, Sequence[PublishedRow]]) -> list[Block]:
    """`columns` has the comparisons of one result, or of each visit."""
    if not any(columns.values()):
        return []
    groups, rows = beside_groups(columns, stacked=len(columns) > 2)
    units = {key: f" ({index.unit})" for key, index in ALL_INDICES.items() if index.unit}
    cells = [(row.title + units.get(row.key, "") + row.mark, *texts) for row, texts in rows]
    caption = (
        "Each group has its mean ± SD, or its median and any quartiles. These describe small "
        "groups, and are no limits of normal."
    )
    return [
        Heading("Beside the published groups"),
        Text(f"The study behind the preset {preset} examined {population(preset)}."),
        *Table(("Index", *columns, *groups), cells, caption).in_pieces(),
        *(Text(line, "note") for line in notes(row for row, _ in rows)),
    ]
