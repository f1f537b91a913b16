"""The tables that test: between groups, with their ROC curves, and within subjects."""

from collections.abc import Iterable

import numpy as np

from dsp.hrv.series import FloatArray
from dsp.statistics import roc
from dsp.statistics.differences import Paired, Unpaired, compare_groups, compare_pairs
from monitor.cohort.samples import CONTRAST_COLUMNS, Cohort, Contrast
from monitor.cohort.tidy import Row, Tidy, columns_of, with_holm

_MEDIANS = ("median_a", "median_b")


def between(cohort: Cohort, contrasts: Iterable[Contrast]) -> Tidy[Contrast]:
    def row(contrast: Contrast, key: str) -> Row:
        a, b = cohort.sides(contrast, key)
        found = _sides(contrast, key, a, b) | {"n_a": len(a), "n_b": len(b)}
        found |= columns_of(compare_groups, a, b)
        if "p" in found:
            sign = _sign(found)
            found["direction"] = f"{'higher' if sign > 0 else 'lower'} in {contrast.b.group}"
            found |= columns_of(roc.area, sign * a, sign * b)
        return found

    results = *Unpaired._fields, *roc.Area._fields, "direction"
    columns = *CONTRAST_COLUMNS, "index", "n_a", "n_b", *_MEDIANS, *with_holm(results), "note"
    rows = {each: [row(each, key) for key in cohort.compared(each.b.phase)] for each in contrasts}
    return Tidy(columns, rows)


def roc_curves(cohort: Cohort, compared: dict[Contrast, list[Row]]) -> Tidy[Contrast]:
    """For each row of `between` that has an AUC. A value at the threshold speaks for `b`."""

    def points(contrast: Contrast, row: Row) -> list[Row]:
        sign = _sign(row)
        curve = roc.roc_curve(*(sign * side for side in cohort.sides(contrast, row["index"])))
        curve = curve._replace(threshold=sign * curve.threshold)
        shared = contrast.as_row() | {name: row[name] for name in ("index", "direction")}
        table = np.column_stack(curve).tolist()
        return [shared | dict(zip(roc.Curve._fields, point, strict=True)) for point in table]

    rows = {
        contrast: [point for row in rows if "auc" in row for point in points(contrast, row)]
        for contrast, rows in compared.items()
    }
    return Tidy((*CONTRAST_COLUMNS, "index", "direction", *roc.Curve._fields), rows)


def within(cohort: Cohort) -> Tidy[Contrast]:
    def row(contrast: Contrast, key: str) -> Row:
        a, b = cohort.sides(contrast, key)
        return _sides(contrast, key, a, b) | {"n": len(a)} | columns_of(compare_pairs, a, b)

    rows = {
        contrast: [
            row(contrast, key)
            for key in cohort.compared(contrast.b.phase)
            if key in cohort.compared(contrast.a.phase)
        ]
        for contrast in cohort.within_subjects()
    }
    columns = *CONTRAST_COLUMNS, "index", "n", *_MEDIANS, *with_holm(Paired._fields), "note"
    return Tidy(columns, rows)


def _sides(contrast: Contrast, key: str, a: FloatArray, b: FloatArray) -> Row:
    medians = (float(np.median(side)) if len(side) else None for side in (a, b))
    return contrast.as_row() | {"index": key} | dict(zip(_MEDIANS, medians, strict=True))


def _sign(row: Row) -> int:
    """The factor by which an index is higher in `b`, and so has an AUC of at least a half."""
    return 1 if row["rank_biserial"] >= 0 else -1
