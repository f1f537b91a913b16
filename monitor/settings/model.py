"""All settings, by section."""

import dataclasses

from pydantic import Field, field_validator

from drivers.address import refuse_password, with_bed
from drivers.device_options import DeviceOptions
from drivers.stream import SourceError
from monitor.common.errors import InputError
from monitor.settings.advisories import AdvisorySettings
from monitor.settings.alarms import AlarmSettings
from monitor.settings.devices import DeviceSettings
from monitor.settings.display import DisplaySettings
from monitor.settings.indices import IndicesSettings
from monitor.settings.mqtt import MqttSettings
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
    mqtt: MqttSettings = MqttSettings()
    beds: dict[str, str] = Field(default_factory=dict)
    """Each bed's name and source, for `hrvmon monitor` and `hrvmon forward` with no source.

    beds:
      ccu-1: "ble:Polar H10 0A1B2C3D"
      ccu-2: "serial:COM3?protocol=olimex"
    """
    walk: WalkSettings = WalkSettings()
    rest: RestSettings = RestSettings()
    presets: dict[str, Preset] = Field(default_factory=dict)
    """Your own presets for `hrvmon analyze`, by name. docs/reference/analyze.md has their fields.

    presets:
      my-lab: {based_on: supine, smoothness_priors: 500, indices: {hf_to_hz: 0.5}}
    """

    @field_validator("beds", mode="before")
    @classmethod
    def _check_beds(cls, beds: object) -> object:
        if not isinstance(beds, dict):
            raise ValueError("give each bed a line of its own, as in `ccu-1: sim:rest`")
        for name, source in beds.items():
            if isinstance(source, dict):
                raise ValueError(f"put the source of {name} in quotes")
            try:
                refuse_password(str(source))
            except SourceError as error:
                raise ValueError(str(error)) from None
        # YAML reads the name of bed 3 as a number.
        return {str(name) if type(name) is int else name: text for name, text in beds.items()}

    def device_options(self) -> DeviceOptions:
        return dataclasses.replace(self.devices.options(), broker=self.mqtt.options())

    def listed_sources(self) -> list[str]:
        """The sources of `beds`, each with its bed's name."""
        if not self.beds:
            raise InputError(
                "Name a source, such as ble: or sim:rest, or list beds in the settings."
            )
        return [with_bed(source, bed) for bed, source in self.beds.items()]
