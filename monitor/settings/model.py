"""All settings, by section."""

from pydantic import Field

from monitor.settings.advisories import AdvisorySettings
from monitor.settings.alarms import AlarmSettings
from monitor.settings.devices import DeviceSettings
from monitor.settings.display import DisplaySettings
from monitor.settings.indices import IndicesSettings
from monitor.settings.presets import Preset
from monitor.settings.protocols import RestSettings, WalkSettings
from monitor.settings.recording import RecordingSettings
from monitor.settings.section import Section


class Settings(Section):
    alarms: AlarmSettings = AlarmSettings()
    indices: IndicesSettings = IndicesSettings()
    advisories: AdvisorySettings = AdvisorySettings()
    display: DisplaySettings = DisplaySettings()
    devices: DeviceSettings = DeviceSettings()
    recording: RecordingSettings = RecordingSettings()
    walk: WalkSettings = WalkSettings()
    rest: RestSettings = RestSettings()
    presets: dict[str, Preset] = Field(default_factory=dict)
    """Your own presets for `hrvmon analyze`, by name. docs/analyze.md lists what one can fix.

    presets:
      my-lab: {based_on: supine, smoothness_priors: 500, indices: {hf_to_hz: 0.5}}
    """
