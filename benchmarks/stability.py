"""Changes to a record that must not matter, and the differences between groups that do."""

from datetime import timedelta

import numpy as np

from benchmarks.holters import Day
from dsp.hrv.beat_table import Span
from monitor.stored.analysis.plan import ACCOUNT_KEYS
from monitor.stored.analysis.presets import packaged
from monitor.stored.analysis.result import Result


def started_later(day: Day, random: np.random.Generator) -> Day:
    """The recorder was switched on 10 to 60 s later, and its times count from then."""
    late_s = day.beats.span.start_t + random.uniform(10, 60)
    beats = day.beats.within(Span(late_s, np.inf))
    return Day(beats._replace(t=beats.t - late_s), day.start + timedelta(seconds=late_s))


def thinned(day: Day, random: np.random.Generator) -> Day:
    """One beat in a thousand was missed, and cleaning set the doubled interval aside."""
    beats, count = day.beats, len(day.beats.t)
    lost = random.choice(count - 1, max(round(count / 1000), 1), replace=False)
    rr_ms, is_nn = beats.rr_ms.copy(), beats.is_nn.copy()
    rr_ms[lost + 1] += rr_ms[lost]
    is_nn[lost + 1] = False
    kept = np.delete(np.arange(count), lost)
    return day._replace(beats=beats._replace(rr_ms=rr_ms, is_nn=is_nn).rows(kept))


CHANGES = started_later, thinned


def values_of(result: Result) -> dict[str, float]:
    """By `INDEX` or `PART.INDEX`, the published areas included. NaN where one is withheld."""
    parts = {} if result.main_is_a_part else {"": result.main}
    parts |= {f"{name}.": part for name, part in result.parts.items()}
    values = {
        prefix + key: np.nan if value is None else value
        for prefix, part in parts.items()
        for key, value in part.report.values.items()
        if key not in ACCOUNT_KEYS
    }
    return values | {row.key: row.value for row in result.published if not row.part}


def published_cells(preset: str) -> dict[str, list[list[float] | None]]:
    """The study's rows, by the names that `values_of` has."""
    rows = packaged("published.yaml").get(preset, {"rows": {}})["rows"]
    return {name.replace(" ", "_area_").replace("-", "_"): cells for name, cells in rows.items()}


def group_difference(preset: str, name: str) -> float | None:
    """The widest that the study found between two groups in this index, in any of its parts."""
    spreads = [
        float(np.ptp([cell[0] for cell in cells if cell]))
        for row, cells in published_cells(preset).items()
        if row.rpartition(".")[2] == name.rpartition(".")[2]
    ]
    return max(spreads, default=None)
