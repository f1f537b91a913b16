"""What can be entered during a test, declared once for forms, options and reports."""

from dataclasses import dataclass
from typing import Literal

from monitor.common.errors import InputError
from monitor.common.events import EntryValue


@dataclass(frozen=True, slots=True)
class Field:
    key: str
    label: str
    kind: Literal["number", "text", "yes_no"] = "number"
    unit: str = ""
    limits: tuple[float, float] = (0, 0)
    choices: tuple[str, ...] = ()

    def text(self, value: EntryValue) -> str:
        if value is None:
            return "not given"
        if isinstance(value, bool):
            return "yes" if value else "no"
        return value if isinstance(value, str) else f"{value:g} {self.unit}".strip()


PATIENT = (
    Field("patient_code", "Patient code", "text"),
    Field("age_years", "Age", unit="years", limits=(1, 120)),
    Field("sex", "Sex", "text", choices=("female", "male")),
    Field("height_cm", "Height", unit="cm", limits=(50, 250)),
    Field("weight_kg", "Weight", unit="kg", limits=(10, 400)),
    Field("beta_blocker", "Beta-blocker", "yes_no"),
)
CONTRAINDICATIONS = (
    Field("unstable_angina", "Unstable angina in the last month", "yes_no"),
    Field("recent_infarction", "Infarction in the last month", "yes_no"),
    Field("fast_at_rest", "Resting rate over 120 bpm", "yes_no"),
    Field("high_pressure", "Blood pressure over 180/100 mmHg", "yes_no"),
)
OBSERVATIONS = {
    when: (
        Field(f"borg_breathlessness_{when}", "Breathlessness (Borg 0–10)", limits=(0, 10)),
        Field(f"borg_fatigue_{when}", "Fatigue (Borg 0–10)", limits=(0, 10)),
        Field(f"spo2_{when}_pct", "SpO₂", unit="%", limits=(40, 100)),
        Field(f"systolic_{when}_mmhg", "Systolic pressure", unit="mmHg", limits=(40, 300)),
        Field(f"diastolic_{when}_mmhg", "Diastolic pressure", unit="mmHg", limits=(20, 200)),
    )
    for when in ("before", "after")
}
_WALK = (
    Field("course_m", "Course length", unit="m", limits=(5, 500)),
    Field("laps", "Laps", limits=(0, 999)),
    Field("extra_m", "After the last lap", unit="m", limits=(0, 500)),
    Field("distance_m", "Distance", unit="m", limits=(0, 3000)),
    Field("resting", "Resting", "yes_no"),
    Field("stop_reason", "Reason for stopping", "text"),
    Field("note", "Note", "text"),
)
FIELDS = {
    field.key: field
    for group in (PATIENT, CONTRAINDICATIONS, *OBSERVATIONS.values(), _WALK)
    for field in group
}
STOP_REASONS = (
    "Chest pain",
    "Intolerable breathlessness",
    "Leg cramps",
    "Staggering",
    "Sweating, or pale",
    "SpO₂ under 80%",
    "The patient's wish",
)


def checked(key: str, value: EntryValue, name: str | None = None) -> EntryValue:
    """The value as it is stored; None takes an entry back. `name` stands for it in a refusal.

    Raises
    ------
    InputError
        If the field cannot have this value.
    """
    field = FIELDS[key]
    name = name or field.label
    if value is None:
        return None
    if field.kind == "yes_no":
        return bool(value)
    if field.kind == "text":
        text = str(value).strip()
        return (_choice(field, text, name) if field.choices else text) if text else None
    low, high = field.limits
    if isinstance(value, str | bool) or not low <= value <= high:
        limits = f"{low:g} to {high:g} {field.unit}".strip()
        given = f"{value:g}" if isinstance(value, float) else repr(value)
        raise InputError(f"{name} must be from {limits}, not {given}.")
    return value


def _choice(field: Field, text: str, name: str) -> str:
    for choice in field.choices:
        if text.lower() in (choice, choice[0]):
            return choice
    raise InputError(f"{name} must be {' or '.join(field.choices)}, not {text!r}.")
