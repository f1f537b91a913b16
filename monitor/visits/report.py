"""The report of a comparison."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from monitor.common.words import length_text, plural
from monitor.report.parts import indices, method
from monitor.report.parts.curves import curves_picture, plotted
from monitor.report.parts.wording import BY_RATE, shortened
from monitor.report.render.document import (
    Block,
    Document,
    Heading,
    Picture,
    Table,
    Text,
    Tile,
    Tiles,
)
from monitor.report.render.figures import INK, colour, new_figure
from monitor.visits.comparison import TEST, Comparison, Row, part_title

_WALK_LEADS = ("distance_m", "peak_hr_bpm", "hr_recovery_1min_bpm")
_THE_RATE = ("mean_hr_bpm", "mean_nn_ms")
_TILES = 4
_ACROSS = 3
_MOST_PLOTS = 9
_LETTERS_ACROSS = 32
# Of a value's size. A plot of two nearly equal values must not look like a cliff.
_LEAST_RANGE = 0.4


def comparison_document(comparison: Comparison) -> Document:
    visits, plan = comparison.visits, comparison.plan
    leading = _leading(comparison)
    lead = f"{len(visits)} visits, all computed with the same settings (preset {plan.preset})."
    blocks: list[Block] = [
        *(Text(line, "warning") for line in comparison.cautions),
        Text(lead, "lead"),
    ]
    if leading:
        blocks += [Tiles([_tile(rows) for rows in leading[:_TILES]]), _courses(comparison, leading)]
    else:
        blocks.append(Text("No visit has a value to compare; the reasons follow.", "warning"))
    blocks += [
        _visits_table(comparison),
        *_tables(comparison),
        *_curves(comparison),
        *_quality(comparison),
        *method.settings_section(plan),
        *indices.published_section(plan.preset, comparison.published()),
    ]
    return Document("Comparison of visits", _subtitle(comparison), blocks)


def _subtitle(comparison: Comparison) -> str:
    origins = [visit.origin for visit in comparison.visits]
    codes = list(dict.fromkeys(origin.patient_code for origin in origins if origin.patient_code))
    who = f"{plural(len(codes), 'Patient')} {', '.join(codes)}" * bool(codes)
    simulated = "SIMULATED" * any(origin.is_simulated for origin in origins)
    span = f"{comparison.names[0]} to {comparison.names[-1]}"
    return " · ".join(filter(None, (simulated, who, span)))


def _leading(comparison: Comparison) -> list[list[Row]]:
    """The best-known quantities, each with its row of every part but the recovery."""
    by_key: dict[str, list[Row]] = {}
    for part, rows in comparison.rows.items():
        for row in rows:
            if row.has_value and part != "recovery" and (part != TEST or row.key in _WALK_LEADS):
                by_key.setdefault(row.key, []).append(row)
    rate = [key for key in _THE_RATE if key in by_key][:1]
    walked = [key for key in _WALK_LEADS if key in by_key]
    variability = indices.leading_keys(key for key in by_key if key not in _WALK_LEADS)
    return [by_key[key] for key in (*walked, *rate, *variability)][:_MOST_PLOTS]


def _tile(rows: Sequence[Row]) -> Tile:
    row = rows[0]
    label = row.title + f", {row.part}" * (row.part not in ("", TEST))
    note = "" if row.change is None else f"Change {row.change_text.removesuffix(BY_RATE)}"
    note += "; the rate alone explains it" * row.by_rate
    return Tile(label, f"{row.texts[0]} → {row.texts[-1]}", note)


def _courses(comparison: Comparison, leading: Sequence[Sequence[Row]]) -> Picture:
    rows = -(-len(leading) // _ACROSS)
    figure, all_axes = new_figure(8 + 42 * rows, rows, _ACROSS)
    parts = [part for part in comparison.rows if part not in ("", TEST)]
    lines = {}
    for axes, group in zip(all_axes, leading, strict=False):
        for row in group:
            shade = colour(parts.index(row.part)) if row.part in parts else INK
            values = np.array(row.values, float)
            [line] = axes.plot(values, "o-", color=shade, markersize=5)
            if row.part in parts:
                lines[part_title(row.part)] = line
        axes.set_title(group[0].title)
        _scale(axes, comparison.names)
    for axes in all_axes[len(leading) :]:
        axes.remove()
    if lines:
        figure.legend(lines.values(), lines, loc="outside upper center", ncols=3, frameon=False)
    return Picture(figure, "The visits are evenly spaced, whatever the time between them.")


def _scale(axes: Axes, names: Sequence[str]) -> None:
    ticks = [shortened(name) for name in names]
    if len(ticks) * max(map(len, ticks)) > _LETTERS_ACROSS:
        axes.set_xticks(range(len(ticks)), ticks, rotation=25, ha="right", rotation_mode="anchor")
    else:
        axes.set_xticks(range(len(ticks)), ticks)
    axes.set_xlim(-0.4, len(ticks) - 0.6)
    axes.margins(y=0.15)
    low, high = axes.get_ylim()
    spare = max(_LEAST_RANGE * max(abs(low), abs(high)) - (high - low), 0) / 2
    axes.set_ylim(low - spare, high + spare)


def _visits_table(comparison: Comparison) -> Table:
    rows = [
        (
            visit.name,
            visit.origin.name,
            visit.origin.clock.beginning() or "not known",
            length_text(visit.result.duration_s),
            method.edits_fact(visit.edits)[1],
        )
        for visit in comparison.visits
    ]
    columns = ("Visit", "Source", "Began", "Length", "Edits in review")
    return Table(columns, rows, text_columns=range(len(columns)))


def _tables(comparison: Comparison) -> list[Block]:
    blocks: list[Block] = []
    for part, rows in comparison.rows.items():
        cells = [(row.title, *row.texts, row.change_text) for row in rows if row.is_telling]
        if cells:
            table = Table(("", *comparison.names, "Change"), cells)
            blocks += [
                Heading(part_title(part), new_page=not blocks),
                *table.in_pieces(),
            ]
    lacking = (f"{line}." for line in comparison.walk_reasons())
    notes = Text("\n".join([comparison.change_note, *lacking]), "note")
    return [*blocks, notes, *indices.withheld(comparison.parts())]


def _curves(comparison: Comparison) -> list[Block]:
    blocks: list[Block] = []
    for part in (part for part in comparison.rows if part not in (TEST, "recovery")):
        named = {
            visit.name: plotted(visit.parts[part], visit.beats, comparison.plan)
            for visit in comparison.visits
        }
        if picture := curves_picture(named):
            blocks += [Heading(f"Curves of the {part}" if part else "Curves"), *picture]
    return blocks


def _quality(comparison: Comparison) -> list[Block]:
    blocks: list[Block] = []
    for part in (part for part in comparison.rows if part != TEST):
        columns = {
            visit.name: (visit.parts[part], visit.beats, visit.origin.clock)
            for visit in comparison.visits
            if part in visit.parts
        }
        if tables := method.exclusions(columns):
            blocks += [Heading(f"Data quality{f': {part}' * bool(part)}"), *tables]
    return blocks
