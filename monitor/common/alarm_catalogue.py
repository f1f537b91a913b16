"""Each alarm, declared once."""

from typing import Literal, NamedTuple

Priority = Literal["high", "medium", "low"]
RANKS: dict[Priority, int] = {"low": 1, "medium": 2, "high": 3}


class Alarm(NamedTuple):
    label: str
    priority: Priority
    technical: bool = False
    """It concerns the equipment, not the patient."""


WRONG_RATE = "wrong_sample_rate"
# The most urgent first.
ALARMS: dict[str, Alarm] = {
    "asystole": Alarm("Asystole", "high"),
    "vf": Alarm("Ventricular fibrillation", "high"),
    "vt": Alarm("Ventricular tachycardia", "high"),
    "extreme_bradycardia": Alarm("Extreme bradycardia", "high"),
    "extreme_tachycardia": Alarm("Extreme tachycardia", "high"),
    # It leads those that it puts in doubt.
    WRONG_RATE: Alarm("Wrong sample rate", "medium", technical=True),
    "bradycardia": Alarm("Bradycardia", "medium"),
    "tachycardia": Alarm("Tachycardia", "medium"),
    "pause": Alarm("Pause", "medium"),
    "low_spo2": Alarm("Low SpO₂", "medium"),
    "nsvt": Alarm("Non-sustained VT", "medium"),
    "ventricular_rhythm": Alarm("Slow ventricular rhythm", "medium"),
    "svt": Alarm("Supraventricular tachycardia", "medium"),
    "no_heart_rate": Alarm("No heart rate", "medium", technical=True),
    "st_change": Alarm("ST change", "medium"),
    "long_qtc": Alarm("Long QTc", "medium"),
    "af": Alarm("Atrial fibrillation", "medium"),
    "signal_lost": Alarm("Signal lost", "medium", technical=True),
    "no_device": Alarm("Device not found", "medium", technical=True),
    "stuck": Alarm("Signal stuck", "medium", technical=True),
    "lead_off": Alarm("Lead off", "medium", technical=True),
    "recording_failed": Alarm("Recording failed", "medium", technical=True),
    "frequent_ectopy": Alarm("Frequent ventricular beats", "low"),
    "r_on_t": Alarm("R on T", "low"),
    "couplet": Alarm("Couplet", "low"),
    "bigeminy": Alarm("Bigeminy", "low"),
    "trigeminy": Alarm("Trigeminy", "low"),
    "noise": Alarm("Noisy signal", "low", technical=True),
    "no_spo2": Alarm("No SpO₂", "low", technical=True),
    "low_battery": Alarm("Low battery", "low", technical=True),
}
SCREEN_ALARMS: dict[str, Alarm] = {
    "broker_lost": Alarm("No connection to the ward", "high", technical=True),
    "window_failed": Alarm("Window failed", "medium", technical=True),
    "offline": Alarm("Bed offline", "medium", technical=True),
    "bed_refused": Alarm("Bed not shown", "medium", technical=True),
    "no_data": Alarm("No data", "medium", technical=True),
    "stopped": Alarm("Monitoring stopped", "medium", technical=True),
    "ended": Alarm("Monitoring ended", "low", technical=True),
}
"""A window raises these itself, so they are in no event or recording."""
ADVISORY = Alarm("Advisory", "low")
"""Any name that begins with `advisory_`: the settings define them, and `detail` has their words."""


def alarm_named(name: str) -> Alarm:
    """An alarm of a later release, heard from a bed or read in a recording, goes by its name."""
    if name.startswith("advisory_"):
        return ADVISORY
    return ALARMS.get(name) or Alarm(name.replace("_", " ").capitalize(), "medium")
