"""The `recording` section of the settings."""

from monitor.settings.section import Section


class RecordingSettings(Section):
    """Recordings of devices."""
