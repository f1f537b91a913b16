"""What can be set at the bed, and its words."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from monitor.common.alarm_catalogue import ALARMS
from monitor.settings.alarms import AlarmLimits

Values = Mapping[str, float | bool]


class Limit(NamedTuple):
    key: str
    """Its name in the settings."""
    before: str
    unit: str
    step: float

    def text(self, value: float) -> str:
        return f"{self.before} {value:g} {self.unit}"


QTC_RISE = "qtc_rise"
"""The second limit of `long_qtc`."""
LIMITS = {
    "asystole": Limit("asystole_s", "after", "s", 0.5),
    "vt": Limit("vt_bpm", "over", "bpm", 5),
    "extreme_bradycardia": Limit("extreme_bradycardia_bpm", "under", "bpm", 5),
    "extreme_tachycardia": Limit("extreme_tachycardia_bpm", "over", "bpm", 5),
    "bradycardia": Limit("bradycardia_bpm", "under", "bpm", 5),
    "tachycardia": Limit("tachycardia_bpm", "over", "bpm", 5),
    "pause": Limit("pause_s", "after", "s", 0.5),
    "low_spo2": Limit("low_spo2_pct", "under", "%", 1),
    "svt": Limit("svt_bpm", "over", "bpm", 5),
    "st_change": Limit("st_change_mv", "over", "mV", 0.05),
    "long_qtc": Limit("qtc_ms", "over", "ms", 10),
    QTC_RISE: Limit("qtc_rise_ms", "by", "ms", 10),
    "frequent_ectopy": Limit("ectopy_per_min", "over", "a minute", 1),
}
"""By the alarm that each belongs to."""
SWITCHES = tuple(name for name in ALARMS if name in AlarmLimits.model_fields)
"""The alarms that can be switched off. Each has a setting of its own name."""


def _labels() -> Iterator[tuple[str, str]]:
    for name, alarm in ALARMS.items():
        if name in LIMITS or name in SWITCHES or name == "vf":
            yield name, alarm.label
        if name == "long_qtc":
            yield QTC_RISE, "QTc over baseline"


LABELS = dict(_labels())
"""The rows of a bed's setup."""


def switched_off(values: Values) -> list[str]:
    """The alarms that would usually sound, and at this bed cannot."""
    off = {name for name in SWITCHES if not values.get(name, True)}
    if values.get("pause_s", 0) >= values.get("asystole_s", 1):
        off.add("pause")
    return [name for name in SWITCHES if name in off and AlarmLimits.model_fields[name].default]


def change_text(old: AlarmLimits, new: AlarmLimits) -> str:
    words = []
    for name, label in LABELS.items():
        limit = LIMITS.get(name)
        if limit and (was := getattr(old, limit.key)) != (now := getattr(new, limit.key)):
            words.append(f"{label} {limit.text(now)} (was {was:g})")
        if name in SWITCHES and getattr(old, name) != getattr(new, name):
            words.append(f"{label} alarm {'on' if getattr(new, name) else 'off'}")
    if old.qtc_bazett != new.qtc_bazett:
        words.append(f"QTc by {'Bazett' if new.qtc_bazett else 'Fridericia'}")
    if old.paced != new.paced:
        words.append("Patient is paced" if new.paced else "Patient is not paced")
    return "; ".join(words)
