"""What is to be computed and how, checked once for all files."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, cast, get_args

from drivers.address import suggestion
from dsp.hrv.catalogue import INDICES
from monitor.analysis.presets import PRESETS, Cleaning
from monitor.errors import InputError
from monitor.settings.indices import IndicesSettings


@dataclass(frozen=True, slots=True)
class Plan:
    preset: str
    clean: Cleaning
    lead: str | None
    keys: tuple[str, ...]
    indices: IndicesSettings

    def settings(self) -> dict[str, Any]:
        """Everything that the results depend on, as it goes out with them."""
        chosen = {"preset": self.preset, "clean": self.clean, "lead": self.lead}
        return chosen | {"indices": self.indices.model_dump(mode="json")}


def make_plan(
    settings: IndicesSettings,
    preset: str = "standard",
    clean: str | None = None,
    keys: str | None = None,
    lead: str | None = None,
) -> Plan:
    """`clean` overrides the preset, which overrides `settings`. Commas separate the `keys`."""
    preset = _one_of(PRESETS, preset, "preset")
    fixed = PRESETS[preset]
    clean = fixed.clean if clean is None else _one_of(get_args(Cleaning), clean, "cleaning")
    indices = IndicesSettings.model_validate({**dict(settings), **fixed.indices})
    return Plan(preset, cast(Cleaning, clean), lead, _parse_keys(keys), indices)


def _parse_keys(text: str | None) -> tuple[str, ...]:
    if text is None:
        return tuple(INDICES)
    keys = [_one_of(INDICES, key, "index") for key in text.split(",") if key.strip()]
    if not keys:
        raise InputError("--indices needs at least one key, as in --indices sdnn_ms,rmssd_ms.")
    return tuple(dict.fromkeys(keys))


def _one_of(choices: Collection[str], text: str, kind: str) -> str:
    name = text.strip().lower()
    if name not in choices:
        # A key that only lacks its unit, such as lf, is too short for a fuzzy match to find.
        longer = [choice for choice in choices if choice.startswith(f"{name}_")]
        advice = f"did you mean {longer[0]!r}?" if longer else suggestion(name, choices)
        raise InputError(f"There is no {kind} {text!r}; {advice}")
    return name
