"""The `indices` section of the settings."""

from monitor.settings.section import Section


class IndicesSettings(Section):
    """How the indices are computed."""
