"""Results as CSV: a row for each file's main stretch, and one for each of its parts."""

import csv
from typing import TextIO

from monitor.stored.analysis.plan import Plan
from monitor.stored.analysis.result import Result

_SELECTION = ("from_s", "to_s", "from", "to")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


class Sheet:
    def __init__(self, file: TextIO, plan: Plan) -> None:
        self._file = file
        self._writer = csv.writer(file, lineterminator="\n")
        self._keys = tuple(dict.fromkeys(plan.keys + plan.part_keys))
        facts = "source", "preset", "clean", "part", *_SELECTION, "n_intervals", "n_nn"
        self._writer.writerow((*facts, *self._keys, "missing"))

    def add(self, result: Result) -> None:
        plan = result.plan
        for name, part in {"": result.main, **result.parts}.items():
            selection = part.as_dict(result.start)["selection"]
            self._writer.writerow(
                (
                    as_text(result.source or ""),
                    as_text(plan.preset),
                    plan.method.clean,
                    name,
                    *(selection[field] for field in _SELECTION),
                    result.n_intervals,
                    part.n_nn,
                    *map(part.report.values.get, self._keys),
                    "; ".join(f"{key}: {why}" for key, why in part.report.missing.items()),
                )
            )
        self._file.flush()


def as_text(text: str) -> str:
    """So that a spreadsheet does not run a name as a formula."""
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text
