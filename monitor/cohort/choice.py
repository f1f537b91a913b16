"""Which indices are compared, and which of them are combined."""

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

from dsp.hrv.catalogue import INDICES, LINEAR_KEYS
from dsp.hrv.long_catalogue import ALL_INDICES
from monitor.stored.analysis.plan import Plan
from monitor.stored.analysis.presets import one_of

_LINEAR = LINEAR_KEYS | {"sdann_ms", "sdnn_index_ms", "triangular_index"}


def without_accounts(keys: Sequence[str]) -> list[str]:
    """Shares such as `usable_pct` describe the data, and are compared only if nothing else is."""
    return [key for key in keys if key not in INDICES or INDICES[key].needs] or list(keys)


class Choice(NamedTuple):
    """What the user named; None leaves it to the kind of each index."""

    linear: list[str] | None
    nonlinear: list[str] | None

    @classmethod
    def of(cls, linear: str | None, nonlinear: str | None) -> "Choice":
        return cls(_keys(linear), _keys(nonlinear))

    def extend(self, plan: Plan) -> Plan:
        """The plan, computing the named indices too."""
        named = (*(self.linear or ()), *(self.nonlinear or ()))
        keys, part_keys = (tuple(dict.fromkeys(own + named)) for own in (plan.keys, plan.part_keys))
        return dataclasses.replace(plan, keys=keys, part_keys=part_keys)

    def pairs(self, keys: Sequence[str]) -> list[tuple[str, str]]:
        """Each linear index with each nonlinear one."""
        linear = self.linear or [key for key in keys if key in _LINEAR]
        nonlinear = self.nonlinear or [key for key in keys if key not in _LINEAR]
        return [(one, other) for other in nonlinear for one in linear if one != other]


def _keys(text: str | None) -> list[str] | None:
    if text is None:
        return None
    return list(dict.fromkeys(one_of(ALL_INDICES, key, "index") for key in text.split(",")))
