"""The command line of the benchmarks that score annotated databases record by record."""

import argparse
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from benchmarks.patients import add_choice_of_patients, patients_of


def scoring_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folders", type=Path, nargs="+")
    add_choice_of_patients(parser)
    parser.add_argument("--each", action="store_true", help="print a line for each record")
    return parser


def print_scores(
    parser: argparse.ArgumentParser,
    arguments: argparse.Namespace,
    score: Callable[[Path], Counter[str]],
    figures: Callable[[list[Counter[str]]], dict[str, float]],
    decimals: int,
) -> None:
    """A line for each folder, and one for all of them."""

    def show(name: str, tallies: list[Counter[str]]) -> None:
        print(name, *(f"{key}={value:.{decimals}f}" for key, value in figures(tallies).items()))

    everyone = []
    for folder in arguments.folders:
        with patients_of(folder, held_out=arguments.held_out) as records:
            if not records:
                parser.error(f"{folder} holds no annotated records")
            tallies = [score(record) for record in records]
        if arguments.each:
            for record, tally in zip(records, tallies, strict=True):
                show(record.name, [tally])
        show(f"{folder.name}, {len(records)} records:", tallies)
        everyone += tallies
    if len(arguments.folders) > 1:
        show(f"all {len(everyone)} records:", everyone)
