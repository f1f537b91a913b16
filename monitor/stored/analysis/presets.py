"""Finds a preset by its name, among the user's and the built-in ones."""

import functools
from collections.abc import Collection, Mapping
from importlib import resources
from typing import Any

import yaml

from drivers.address import suggestion
from monitor.common.errors import InputError
from monitor.settings.presets import Preset


@functools.cache
def packaged(name: str) -> dict[str, Any]:
    """One of the YAML files beside this module."""
    text = resources.files("monitor.stored.analysis").joinpath(name).read_text(encoding="utf-8")
    return dict(yaml.safe_load(text))


def built_in() -> dict[str, Preset]:
    return {name: Preset(**fields) for name, fields in packaged("presets.yaml").items()}


def find_preset(text: str, own: Mapping[str, Preset]) -> tuple[str, dict[str, Any]]:
    """Its name, and the fields that it and those it is based on set."""
    presets = built_in()
    for name, preset in own.items():
        if name.strip().lower() in presets:
            raise InputError(
                f"The preset name {name!r} is taken; give yours another, with based_on: {name}."
            )
        presets[name.strip().lower()] = preset
    chain = [one_of(presets, text, "preset")]
    while (base := presets[chain[-1]].based_on) is not None:
        if (name := one_of(presets, base, "preset")) in chain:
            raise InputError(f"The preset {name!r} is based on itself.")
        chain.append(name)
    fields: dict[str, Any] = {"indices": {}}
    for name in reversed(chain):
        named = presets[name].model_dump(exclude_unset=True, exclude={"based_on"})
        fields |= named | {"indices": fields["indices"] | named.get("indices", {})}
    return chain[0], fields


def one_of(choices: Collection[str], text: str, kind: str) -> str:
    name = text.strip().lower()
    if name not in choices:
        # A key that only lacks its unit, such as lf, is too short for a fuzzy match to find.
        longer = [choice for choice in choices if choice.startswith((f"{name}_", f"{name}-"))]
        advice = f"did you mean {longer[0]!r}?" if longer else suggestion(name, choices)
        raise InputError(f"There is no {kind} {text!r}; {advice}")
    return name
