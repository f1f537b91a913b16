"""Small cohorts on disk, and the command run on them."""

import csv

import numpy as np

from tests.dsp.hrv.rhythms import resting_ms
from tests.emulators.command import invoke_hrvmon


def write_recording(path, seed, mean_ms=800.0, n=400):
    """Returns the mean and SD of its intervals."""
    rr_ms = resting_ms(n, seed, mean_ms).round()
    path.parent.mkdir(exist_ok=True)
    np.savetxt(path, rr_ms, "%.0f")
    return rr_ms.mean(), rr_ms.std(ddof=1)


def write_manifest(path, rows, heading=("file", "subject", "group")):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows((heading, *rows))
    return path


def two_groups(folder, each=3):
    rows = [(f"{i}.txt", f"s{i}", "AB"[i % 2]) for i in range(2 * each)]
    for i, (file, _, _) in enumerate(rows):
        write_recording(folder / file, i, 700 + 37 * i)
    return write_manifest(folder / "list.csv", rows)


def cohort(manifest, *options):
    """In this process, into `out` beside the manifest."""
    return invoke_hrvmon("cohort", manifest, "--out", manifest.parent / "out", *options)


def table(manifest, name, **where):
    with (manifest.parent / "out" / f"{name}.csv").open(newline="", encoding="utf-8-sig") as file:
        return [row for row in csv.DictReader(file) if where.items() <= row.items()]


def numbers(row, *columns):
    return [float(row[column]) for column in columns]
