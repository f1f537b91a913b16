"""The `alarms` section of the settings."""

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
    """Alarm over this rate, over 17 beats."""
    vt_bpm: float = Field(default=100.0, ge=80, le=200)
    """Five ventricular beats in a row are a tachycardia over this rate."""
    ectopy_per_min: int = Field(default=10, ge=1, le=200)
    """Alarm at more ventricular beats than this in a minute."""
    af: bool = True
    """Alarm in atrial fibrillation. Without the alarm, indices are still withheld in it."""


class ExerciseLimits(AlarmLimits):
    tachycardia_bpm: float = Field(default=180.0, gt=80, le=250)
    """Alarm over this rate, over 17 beats."""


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
        return limits.model_copy(update=own.model_dump(exclude_unset=True)) if own else limits
