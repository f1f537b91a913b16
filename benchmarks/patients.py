"""Which patients are kept aside: the held-out networks learn nothing from them."""

import argparse
import contextlib
import csv
import functools
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

from dsp.aligned import shipped_weights

# Records 201 and 202 are one man, and the noise stress test is record 118.
_MIT_BIH = "100 102 106 109 112 115 118 123 203 209 214 221 222 228 232 233".split()  # noqa: SIM905
_FILES = "networks", "cleaner", "waves"
_NEVER_LEARNT = "nstdb", "cpsc2019"


def records(folder: Path, extension: str = "atr") -> list[Path]:
    return sorted(path.with_suffix("") for path in folder.glob(f"*.{extension}"))


def annotator(folder: Path) -> str:
    """The extension of a database's beat labels."""
    return "atr" if any(folder.glob("*.atr")) else "ecg"


def is_aside(record: Path) -> bool:
    """About every third patient of a database, in order of name."""
    return record.parent.name in _NEVER_LEARNT or _patient(record) in _aside(record.parent)


@functools.cache
def _aside(folder: Path) -> set[str]:
    if folder.name == "mitdb":
        return set(_MIT_BIH)
    if (folder / "labels.csv").exists():
        return _every_third_of_each_alarm(folder)
    return set(sorted({_patient(record) for record in records(folder, "hea")})[::3])


def _patient(record: Path) -> str:
    return record.name.rsplit("_", 1)[0] if record.name.startswith("data_") else record.name


def judged_alarms(folder: Path) -> list[tuple[str, str, bool]]:
    """Each intensive-care record, the alarm that its monitor gave, and whether that was true."""
    with (folder / "labels.csv").open() as file:
        return sorted((r["record"], r["alarm"], r["true"] == "1") for r in csv.DictReader(file))


def _every_third_of_each_alarm(folder: Path) -> set[str]:
    seen: Counter[tuple[str, bool]] = Counter()
    aside = set()
    for record, kind, true in judged_alarms(folder):
        seen[kind, true] += 1
        if seen[kind, true] % 3 == 0:
            aside.add(record)
    return aside


@contextlib.contextmanager
def held_out_networks() -> Iterator[None]:
    """Use the networks that never saw the patients kept aside."""
    networks, cleaner, waves = (
        shipped_weights("benchmarks", f"held_out/{name}.npy") for name in _FILES
    )
    with (
        mock.patch("dsp.beats.detector.trained_networks", lambda: networks),
        mock.patch("dsp.waves.delineation.trained_weights", lambda: waves),
        mock.patch("dsp.intervals.cleaner.trained_weights", lambda: cleaner),
    ):
        yield


def add_choice_of_patients(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--held-out",
        action="store_true",
        help="score only the patients kept aside, with networks that never saw them",
    )


@contextlib.contextmanager
def patients_of(folder: Path, *, held_out: bool) -> Iterator[list[Path]]:
    """The annotated records to score, with the networks to score them by."""
    every = records(folder, annotator(folder))
    with held_out_networks() if held_out else contextlib.nullcontext():
        yield [record for record in every if is_aside(record) or not held_out]
