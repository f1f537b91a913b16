"""The `recording` section of the settings."""

from pathlib import Path

from pydantic import Field

from monitor.settings.section import Section


class RecordingSettings(Section):
    """Recordings of devices."""

    folder: Path | None = None
    """Where devices are recorded without --record-dir; null is `recordings` in the data folder."""
    indices_every_s: float = Field(default=10.0, ge=0, le=3600)
    """Seconds between stored indices; 0 stores every report, which can double the size."""
