"""Each preset on the 72 healthy Holter days: its values beside the study's, and their stability.

    python -m benchmarks.studies DATA [PRESET ...]

The values are medians and quartiles, or means and SDs where the study has those. `holters` says
which portion of a day a preset gets. Each is analysed again after each change of `stability`. The
move is the 95th percentile of the absolute changes, and then the largest, as shares of the
study's widest difference between groups; or, marked †, of the interquartile range of these days.
"Lost" counts the changes after which a value came or went.
"""

import argparse
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from benchmarks.holters import HEALTHY, portion, read_day
from benchmarks.stability import CHANGES, group_difference, published_cells, values_of
from monitor.settings.model import Settings
from monitor.stored.analysis.plan import Options, make_plan
from monitor.stored.analysis.presets import built_in

_HEALTHY_GROUP = {"supine": -1, "walk": -1}


def measure(files: Sequence[Path], preset: str) -> dict[str, np.ndarray]:
    """By name, a row for each file: the value, and the value after each change."""
    plan, found = make_plan(Settings(), Options(preset)), []
    for seed, file in enumerate(files):
        day = portion(read_day(file, plan.method.clean), preset)
        days = day, *(change(day, np.random.default_rng(seed)) for change in CHANGES)
        found.append([values_of(each.analyse(plan)) for each in days])
    names = dict.fromkeys(name for row in found for name in row[0])
    return {
        name: np.array([[each.get(name, np.nan) for each in row] for row in found])
        for name in names
    }


def _summary(values: np.ndarray, *, as_mean: bool) -> str:
    given = values[np.isfinite(values)]
    if len(given) < 2:
        return f"n = {len(given)}"
    if as_mean:
        return f"{given.mean():.4g} ± {given.std(ddof=1):.4g}, n = {len(given)}"
    return "{:.4g} ({:.4g}…{:.4g}), n = {}".format(*np.percentile(given, (50, 25, 75)), len(given))


def _moves(values: np.ndarray, difference: float | None) -> str:
    unit = difference or np.ptp(np.nanpercentile(values[:, 0], (25, 75)))
    moves = np.abs(values[:, 1:] - values[:, :1]) / unit
    lost = (np.isnan(values[:, 1:]) != np.isnan(values[:, :1])).sum()
    mark = "" if difference else " †"
    return f"{np.nanpercentile(moves, 95):.0%}, {np.nanmax(moves):.0%}{mark} | {lost}"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.studies", usage=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("presets", nargs="*", default=list(built_in()))
    given = parser.parse_args()
    files = [file for db, glob in HEALTHY.items() for file in sorted((given.data / db).glob(glob))]
    if not files:
        parser.error(f"{given.data} holds neither {' nor '.join(HEALTHY)}")
    databases = np.array([file.parent.name for file in files])
    for preset in given.presets:
        print(f"\n| {preset} | Study | {' | '.join(HEALTHY)} | All | Move | Lost |")
        for name, values in measure(files, preset).items():
            cells = published_cells(preset).get(name)
            healthy = cells and cells[_HEALTHY_GROUP.get(preset, 0)]
            samples = *(values[databases == db, 0] for db in HEALTHY), values[:, 0]
            ours = (_summary(each, as_mean=len(healthy or ()) == 2) for each in samples)
            moves = _moves(values, group_difference(preset, name))
            print(f"| {name} | {healthy or ''} | {' | '.join(ours)} | {moves} |", flush=True)


if __name__ == "__main__":
    main()
