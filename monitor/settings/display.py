"""The `display` section of the settings."""

from typing import Literal

from pydantic import Field

from monitor.settings.section import Section


class DisplaySettings(Section):
    """The window."""

    gain_mm_per_mv: float = Field(default=10.0, ge=1.0, le=40.0)
    """Height of the ECG when the window opens. A box of the grid is 5 mm."""
    speed_mm_per_s: float = Field(default=25.0, ge=5.0, le=100.0)
    """Speed of the sweep when the window opens."""
    baseline_hz: float = Field(default=0.05, ge=0.01, le=1.0)
    """Corner of the trace's baseline filter. 0.05 keeps the ST segment; 0.5 steadies exercise."""
    window: Literal["short", "fast"] = "short"
    """The window whose indices are shown at first."""
    silence_s: float = Field(default=5.0, ge=2.0, le=60.0)
    """Numbers leave the screen after this long without data, by the wall clock."""
    alarm_volume_pct: int = Field(default=80, ge=0, le=100)
    """Loudness of the alarms. At 0 the window says NO SOUND."""
    alarm_rest_s: float = Field(default=300.0, ge=0, le=900)
    """A medium or low rhythm alarm makes no sound if it returns so soon after acknowledgement."""
    frames_per_s: int = Field(default=30, ge=5, le=120)
    """How often the sweep is drawn."""
