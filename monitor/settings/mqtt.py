"""The `mqtt` section of the settings."""

from pathlib import Path
from typing import Self

from pydantic import Field, field_validator, model_validator

from drivers.address import refuse_password
from drivers.device_options import BrokerOptions
from drivers.stream import SourceError
from monitor.settings.section import Section


class MqttSettings(Section):
    """The broker of --mqtt, `hrvmon central` and mqtt:// sources (see docs/reference/ward.md)."""

    broker: str | None = None
    """The broker that the start window uses, as mqtts://USER@HOST. Commands are given their own."""
    password_file: Path | None = None
    """Holds the password of the URL's user. The variable HRVMON_MQTT_PASSWORD comes first."""
    ca_file: Path | None = None
    """The authority that signed the broker's certificate; null trusts those of the system."""
    cert_file: Path | None = None
    """This machine's certificate, for a broker that asks for one."""
    key_file: Path | None = None
    """Its key, with no passphrase; null if it is in the certificate's file."""
    allow_plain_text: bool = False
    """Allow mqtt:// to other machines, although the network can then read and forge it all."""
    max_beds: int = Field(default=64, ge=1, le=1024)
    """The most beds that a central station shows."""

    @field_validator("broker")
    @classmethod
    def _check_broker(cls, url: str | None) -> str | None:
        try:
            refuse_password(url or "")
        except SourceError as error:
            raise ValueError(str(error)) from None
        return url or None

    @model_validator(mode="after")
    def _check_key(self) -> Self:
        if self.key_file and not self.cert_file:
            raise ValueError("key_file needs the cert_file that it belongs to")
        return self

    def options(self) -> BrokerOptions:
        paths = self.password_file, self.ca_file, self.cert_file, self.key_file
        password_file, ca_file, cert_file, key_file = (p and p.expanduser() for p in paths)
        return BrokerOptions(password_file, ca_file, cert_file, key_file, self.allow_plain_text)
