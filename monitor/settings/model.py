"""All settings, by section."""

from monitor.settings.advisories import AdvisorySettings
from monitor.settings.alarms import AlarmSettings
from monitor.settings.devices import DeviceSettings
from monitor.settings.display import DisplaySettings
from monitor.settings.indices import IndicesSettings
from monitor.settings.recording import RecordingSettings
from monitor.settings.section import Section


class Settings(Section):
    alarms: AlarmSettings = AlarmSettings()
    indices: IndicesSettings = IndicesSettings()
    advisories: AdvisorySettings = AdvisorySettings()
    display: DisplaySettings = DisplaySettings()
    devices: DeviceSettings = DeviceSettings()
    recording: RecordingSettings = RecordingSettings()
