"""The report's tables, set from the rows of the CSV files."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from monitor.cohort.characteristics import Baseline
from monitor.cohort.gather import Exclusion
from monitor.cohort.report import words
from monitor.cohort.report.words import (
    decimals,
    interval,
    label,
    number,
    p_values,
    stacked_p,
    with_unit,
)
from monitor.cohort.samples import Contrast, Sample, group_name
from monitor.cohort.tidy import Row
from monitor.common.words import NO_VALUE
from monitor.report.render.document import Table

_P = "p", "Holm p"
_HOLM_BELOW = "Holm's p stands in brackets."


def exclusions(excluded: Iterable[Exclusion]) -> Table:
    rows = [(str(e.line), e.file, e.subject, e.group, reason) for e, reason, _ in excluded]
    return Table(("Line", "File", "Subject", "Group", "Reason"), rows, text_columns=range(5))


def baseline(found: Baseline, groups: Sequence[str]) -> Table:
    """Of one group, or of a pair with its tests."""
    tests = found.tests.parts[groups[0], groups[1]] if len(groups) == 2 else []
    test_of = {test["variable"]: test for test in tests}
    rows = []
    for variable, described in found.described.parts.items():
        sides = [[row for row in described if row["group"] == group] for group in groups]
        places = words.decimals_for(max(abs(row.get("median", 0)) for row in described))
        for i, level in enumerate(zip(*sides, strict=True)):
            name = f"{variable}: {level[0]['level']}" if "level" in level[0] else variable
            cells = [name, *(_characteristic(row, places) for row in level)]
            if test := test_of.get(variable):
                cells += [""] * 4 if i else [test["test"], _effect(test), *p_values(test)]
            rows.append(cells)
    caption = "Median (quartiles), mean ± SD and n, or the count among those with a value."
    columns = "Characteristic", *map(group_name, groups)
    if not tests:
        return Table(columns, rows, caption)
    caption += f" The rank-biserial r is positive where {columns[-1]} is higher; V is Cramér's."
    caption += _notes(tests, lambda test: test["variable"])
    return Table((*columns, "Test", "Effect", *_P), rows, caption)


def _characteristic(row: Row, places: int) -> str:
    if not row["n"]:
        return NO_VALUE
    if "level" in row:
        return f"{row['count']} of {row['n']} ({row['pct']:.0f}%)"
    return f"{words.quartiles(row, places)}\n{words.mean_sd(row, places)}, n = {row['n']}"


def _effect(test: Row) -> str:
    symbol, column = ("V", "cramer_v") if "cramer_v" in test else ("r", "rank_biserial")
    return f"{symbol}\xa0{number(test[column])}" if column in test else NO_VALUE


def summary(samples: dict[Sample, list[Row]]) -> Table:
    """Of samples that have the same indices."""
    rows = []
    for same_index in zip(*samples.values(), strict=True):
        key = same_index[0]["index"]
        for i, (sample, row) in enumerate(zip(samples, same_index, strict=True)):
            spread = words.quartiles(row, decimals(key)), words.mean_sd(row, decimals(key))
            rows.append(("" if i else with_unit(key), sample.label, str(row["n"]), *spread))
    columns = "Index", "Subjects", "n", "Median (quartiles)", "Mean ± SD"
    return Table(columns, rows, text_columns=(0, 1))


def between(contrast: Contrast, found: list[Row]) -> Table:
    rows = [
        (
            with_unit(row["index"]),
            f"{row['n_b']}\n{row['n_a']}",
            interval(row, "shift", decimals(row["index"])),
            number(row.get("rank_biserial")),
            number(row.get("hedges_g")),
            *p_values(row),
            interval(row, "auc"),
            row.get("direction", NO_VALUE).split()[0],
        )
        for row in found
    ]
    a, b = contrast.names
    columns = "Index", "n", "Shift\n(95% CI)", "r", "g", *_P, "AUC\n(95% CI)", "Direction"
    caption = f"The direction is that in {b}. n is theirs, and below it that of {a}."
    caption += _notes(found, lambda row: label(row["index"]))
    return Table(columns, rows, caption, (0, len(columns) - 1))


def within(contrast: Contrast, found: list[Row]) -> Table:
    rows = [
        (
            with_unit(row["index"]),
            str(row["n"]),
            *(number(row[side], decimals(row["index"])) for side in ("median_a", "median_b")),
            number(row.get("rank_biserial")),
            stacked_p(row, "wilcoxon_p"),
            interval(row, "mean_change", decimals(row["index"])),
            number(row.get("cohen_dz")),
            stacked_p(row, "t_p"),
        )
        for row in found
    ]
    medians = (f"Median,\n{name}" for name in contrast.names)
    tests = "r", "Wilcoxon\np", "Mean change\n(95% CI)", "dz", "Paired t\np"
    caption = _HOLM_BELOW + _notes(found, lambda row: label(row["index"]))
    return Table(("Index", "n", *medians, *tests), rows, caption)


def added_value(found: list[Row]) -> Table:
    def name(row: Row) -> str:
        return f"{label(row['linear'])} + {label(row['nonlinear'])}"

    def areas(row: Row, prefix: str) -> str:
        return "\xa0→\xa0".join(number(row.get(f"{prefix}auc_{each}")) for each in ("base", "both"))

    rows = [
        (
            name(row).replace(" + ", "\n+ "),
            f"{row['n_b']}\n{row['n_a']}",
            *(areas(row, ""), stacked_p(row, "auc_gain_p"), areas(row, "cv_")),
            stacked_p(row, "likelihood_ratio_p"),
            *(number(row.get("nri")), stacked_p(row, "nri_p")),
            *(number(row.get("idi"), 3), stacked_p(row, "idi_p")),
        )
        for row in found
    ]
    areas_columns = "AUC", "p", "Cross-validated\nAUC", "Likelihood\nratio p"
    columns = "Model", "n", *areas_columns, "NRI", "p", "IDI", "p"
    return Table(columns, rows, _HOLM_BELOW + _notes(found, name))


def regressions(found: list[Row]) -> Table:
    def name(row: Row) -> str:
        return f"{label(row['y'])} on {label(row['x'])}"

    rows = [
        (
            name(row).replace(" on ", "\non "),
            str(row["n"]),
            interval(row, "slope", words.decimals_for(_reach(row))),
            *(number(row.get("r")), number(row.get("r_squared")), *p_values(row)),
            *(number(row.get("spearman_rho")), *p_values(row, "spearman_p")),
        )
        for row in found
    ]
    columns = "Regression", "n", "Slope\n(95% CI)", "r", "R²", *_P, "ρ", *_P
    return Table(columns, rows, _notes(found, name).strip())


def _reach(row: Row) -> float:
    return float(max(abs(row.get(end, 0)) for end in ("slope_low", "slope_high")))


def _notes(rows: Iterable[Row], name: Callable[[Row], str]) -> str:
    """Each reason once, after the rows that it holds for."""
    names = defaultdict[str, list[str]](list)
    for row in rows:
        if "note" in row:
            names[row["note"]].append(name(row))
    return "".join(f" {', '.join(some)}: {note}." for note, some in names.items())
