"""The `display` section of the settings."""

from monitor.settings.section import Section


class DisplaySettings(Section):
    """The window."""
