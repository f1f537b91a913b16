"""Prints the tables of docs/reference/indices.md and long-term.md from the declarations."""

from collections.abc import Mapping

from dsp.hrv.catalogue import INDICES, Index
from dsp.hrv.long_catalogue import LONG_INDICES
from dsp.hrv.needs import Needs, clock


def reference_table(indices: Mapping[str, Index]) -> str:
    rows = [("Key", "Label", "Unit", "Least data", "Meaning"), ("---",) * 5]
    rows += [
        (f"`{index.key}`", index.label, index.unit, _least(index.needs), index.explanation)
        for index in indices.values()
    ]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _least(needs: Needs | None) -> str:
    if needs is None:
        return "any"
    return f"{clock(needs.seconds)}, {needs.intervals} NN{', strict' if needs.strict else ''}"


if __name__ == "__main__":
    print(reference_table(INDICES), reference_table(LONG_INDICES), sep="\n\n")
