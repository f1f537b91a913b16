"""The `alarms` section of the settings."""

from collections.abc import Set
from typing import Self

from pydantic import Field, field_validator

from monitor.settings.section import Section


class AlarmLimits(Section):
    asystole_s: float = Field(default=4.0, ge=3, le=8)
    """Seconds with no beat. This alarm cannot be switched off."""
    pause_s: float = Field(default=3.0, ge=2, le=8)
    """Seconds with no beat that make a pause. At asystole_s or above, there is no such alarm."""
    bradycardia_bpm: float = Field(default=40.0, ge=20, le=80)
    """Alarm under this rate, over five beats."""
    tachycardia_bpm: float = Field(default=140.0, gt=80, le=250)
    """Alarm over this rate, over 13 beats."""
    extreme_bradycardia_bpm: float = Field(default=30.0, ge=15, le=60)
    """The same with high priority. It is never above bradycardia_bpm."""
    extreme_tachycardia_bpm: float = Field(default=180.0, ge=120, le=280)
    """The same with high priority. It is never under tachycardia_bpm."""
    vt_bpm: float = Field(default=100.0, ge=80, le=200)
    """Five ventricular beats in a row are a tachycardia over this rate."""
    svt_bpm: float = Field(default=150.0, ge=110, le=250)
    """Five early beats in a row, not ventricular, are a tachycardia over this rate."""
    ectopy_per_min: int = Field(default=10, ge=1, le=200)
    """Alarm at more ventricular beats than this in a minute."""
    st_change_mv: float = Field(default=0.1, ge=0.05, le=1)
    """Alarm when a lead's ST level has been so far from its baseline for a minute."""
    qtc_ms: float = Field(default=500.0, ge=400, le=800)
    """Alarm when QTc has been over this for five minutes."""
    qtc_rise_ms: float = Field(default=60.0, ge=30, le=200)
    """The same when it has been so far over its baseline."""
    low_spo2_pct: float = Field(default=90.0, ge=70, le=99)
    """With an oximeter, alarm after ten seconds under this."""
    qtc_bazett: bool = False
    """Correct QT by Bazett's formula in place of Fridericia's."""
    paced: bool = False
    """The patient has a pacemaker: wide beats on time are paced ones, and indices are withheld."""
    bradycardia: bool = True
    """Each of these switches the alarm of its name. High-priority alarms have no switch."""
    tachycardia: bool = True
    """The rate is over tachycardia_bpm."""
    pause: bool = True
    """No beat for pause_s."""
    low_spo2: bool = True
    """SpO₂ is under low_spo2_pct."""
    nsvt: bool = True
    """Three or four ventricular beats in a row, over vt_bpm."""
    ventricular_rhythm: bool = True
    """Six or more ventricular beats in a row, under vt_bpm."""
    svt: bool = True
    """Supraventricular tachycardia, over svt_bpm."""
    st_change: bool = True
    """The ST level has moved by st_change_mv."""
    long_qtc: bool = True
    """QTc is over qtc_ms, or has risen by qtc_rise_ms."""
    af: bool = True
    """Atrial fibrillation. Without the alarm, indices are still withheld in it."""
    frequent_ectopy: bool = True
    """More ventricular beats than ectopy_per_min."""
    r_on_t: bool = False
    """A ventricular beat on the T wave. This and the next three are counted even while off."""
    couplet: bool = False
    """Two ventricular beats in a row."""
    bigeminy: bool = False
    """Every second beat is ventricular."""
    trigeminy: bool = False
    """Every third beat is ventricular."""

    def in_order(self, chosen: Set[str]) -> Self:
        """Where a limit has passed its extreme one, the one that was not `chosen` gives way."""
        moved: dict[str, float] = {}
        for key, gravest in ("bradycardia_bpm", min), ("tachycardia_bpm", max):
            extreme_key = f"extreme_{key}"
            bpm, extreme_bpm = getattr(self, key), getattr(self, extreme_key)
            if gravest(bpm, extreme_bpm) != extreme_bpm:
                leads = extreme_key in chosen and key not in chosen
                moved |= {key: extreme_bpm} if leads else {extreme_key: bpm}
        return self.model_copy(update=moved)


class ExerciseLimits(AlarmLimits):
    tachycardia_bpm: float = Field(default=180.0, gt=80, le=250)
    """Alarm over this rate, over 13 beats."""
    extreme_tachycardia_bpm: float = Field(default=220.0, ge=120, le=280)
    """The same with high priority. It is never under tachycardia_bpm."""
    st_change_mv: float = Field(default=0.2, ge=0.05, le=1)
    """Alarm when a lead's ST level has been so far from its baseline for a minute."""
    low_spo2_pct: float = Field(default=85.0, ge=70, le=99)
    """With an oximeter, alarm after ten seconds under this."""


class AlarmSettings(Section):
    """When alarms are raised."""

    limits: AlarmLimits = AlarmLimits()
    """The limits of every bed."""
    exercise: ExerciseLimits = ExerciseLimits()
    """The limits with --exercise, as in a walk test."""
    beds: dict[str, AlarmLimits] = Field(default_factory=dict)
    """Limits that differ for a bed, by its name, at rest and in exercise alike. For example:

    beds:
      bed-3: {bradycardia_bpm: 35, af: false}
    """
    low_battery_pct: int = Field(default=15, ge=0, le=90)
    """Alarm at or under this charge."""

    @field_validator("beds", mode="before")
    @classmethod
    def _names_are_text(cls, beds: object) -> object:
        # YAML reads the name of bed 3 as a number.
        return {str(name): bed for name, bed in beds.items()} if isinstance(beds, dict) else beds

    def limits_for(self, bed: str, *, exercise: bool) -> AlarmLimits:
        limits = self.exercise if exercise else self.limits
        own = self.beds.get(bed)
        limits = limits.model_copy(update=own.model_dump(exclude_unset=True)) if own else limits
        return limits.in_order(limits.model_fields_set)
