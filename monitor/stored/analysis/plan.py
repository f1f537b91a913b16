"""What is to be computed and how, checked once for all files."""

import dataclasses
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, time
from itertools import zip_longest
from typing import Any, get_args
from zoneinfo import ZoneInfo

from pydantic import ValidationError

from dsp.hrv.catalogue import BREATHING_KEYS
from dsp.hrv.long_catalogue import ALL_INDICES
from dsp.hrv.treatment import Ectopic, Treatment
from monitor.common.errors import InputError
from monitor.common.times import Moment, parse_moment, parse_start, parse_zone
from monitor.settings.alarms import AlarmLimits
from monitor.settings.model import Settings
from monitor.settings.presets import Cleaning, Preset
from monitor.stored.analysis.presets import find_preset, one_of

ACCOUNT_KEYS = ("usable_pct", "corrected_pct", "af_burden_pct", "paced_pct")
# These decide whether a value is given, not what it is.
_LIMITS = {"min_usable_pct", "min_usable_strict_pct", "max_corrected_pct", "withhold_doubtful"}

Bounds = tuple[Moment | None, Moment | None]


@dataclass(frozen=True, slots=True)
class Options:
    """As the command line has them. Each overrides the preset, which overrides the settings."""

    preset: str = "standard"
    clean: str | None = None
    ectopic: str | None = None
    smoothness_priors: float | None = None
    keys: Sequence[str] | None = None
    lead: str | None = None
    start: str | None = None
    time_zone: str | None = None
    from_times: Sequence[str] = ()
    to_times: Sequence[str] = ()


@dataclass(frozen=True, slots=True)
class Plan:
    preset: str
    method: Preset
    keys: tuple[str, ...]
    part_keys: tuple[str, ...]
    as_published: bool
    """Nothing that would change a value departs from the preset."""
    lead: str | None
    start: time | datetime | None
    zone: ZoneInfo | None
    bounds: tuple[Bounds, ...]
    wave_limits: AlarmLimits | None = None
    """None where only certain indices are wanted, and so no ST, QT or breathing."""

    @property
    def treatment(self) -> Treatment:
        names = (field.name for field in dataclasses.fields(Treatment))
        return Treatment(**{name: getattr(self.method, name) for name in names})

    @property
    def needs_rhythm(self) -> bool:
        """Whether uncleaned intervals must be judged for fibrillation all the same."""
        is_plain = (self.method.clean, self.method.select) == ("none", "whole")
        return not is_plain or any(key.startswith(("af_", "paced", "hrt")) for key in self.keys)

    def settings(self) -> dict[str, Any]:
        """Everything that the results depend on, as it goes out with them."""
        method = self.method.model_dump(mode="json", exclude={"based_on", "keys", "part_keys"})
        return {"preset": self.preset, "lead": self.lead} | method


def make_plan(settings: Settings, options: Options) -> Plan:
    name, fixed = find_preset(options.preset, settings.presets)
    fields = fixed | {"indices": dict(settings.indices) | fixed["indices"]}
    if options.clean is not None:
        fields["clean"] = one_of(get_args(Cleaning), options.clean, "cleaning")
    if options.ectopic is not None:
        fields["ectopic"] = one_of(get_args(Ectopic), options.ectopic, "treatment of ectopic beats")
    if options.smoothness_priors is not None:
        if not (options.smoothness_priors == 0 or 1 <= options.smoothness_priors <= 1e6):
            raise InputError("--detrend must be from 1 to 1000000, such as 500, or 0 for none.")
        fields["smoothness_priors"] = options.smoothness_priors or None
    try:
        method = Preset(**fields)
    except ValidationError as error:
        why = error.errors()[0]["msg"].removeprefix("Value error, ")
        raise InputError(f"The preset {name} does not fit your settings: {why}.") from None
    if options.keys is None:
        keys = _known([*(method.keys or ALL_INDICES), *ACCOUNT_KEYS])
        part_keys = _known([*method.part_keys, *ACCOUNT_KEYS]) if method.part_keys else keys
    else:
        keys = part_keys = _known(options.keys)
    values = {"indices": _LIMITS}
    return Plan(
        name,
        method,
        keys,
        part_keys,
        method.model_dump(exclude=values) == Preset(**fixed).model_dump(exclude=values),
        options.lead,
        None if options.start is None else parse_start(options.start),
        None if options.time_zone is None else parse_zone(options.time_zone),
        _bounds(options, method),
        settings.alarms.limits if options.keys is None or {*keys} & {*BREATHING_KEYS} else None,
    )


def _known(texts: Iterable[str]) -> tuple[str, ...]:
    keys = [one_of(ALL_INDICES, key, "index") for key in texts if key.strip()]
    if not keys:
        raise InputError("--indices needs at least one key, as in --indices sdnn_ms,rmssd_ms.")
    return tuple(dict.fromkeys(keys))


def _bounds(options: Options, method: Preset) -> tuple[Bounds, ...]:
    starts = [parse_moment(text, "--from") for text in options.from_times]
    ends = [parse_moment(text, "--to") for text in options.to_times]
    takes_two = method.select in ("walk", "day_night")
    if max(len(starts), len(ends)) > 1 and not (takes_two and len(starts) == len(ends) == 2):
        raise InputError(
            "Give --from and --to once; or both twice, for the rest and the walk of the preset "
            "walk, or the day and the night of circadian."
        )
    return tuple(zip_longest(starts, ends))
