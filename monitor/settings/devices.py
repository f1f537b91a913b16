"""The `devices` section of the settings."""

from monitor.settings.section import Section


class DeviceSettings(Section):
    """Bluetooth straps and serial recorders."""
