"""The user's choices for straps, serial recorders and brokers."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

ByteOrder = Literal["big", "little"]
Checksum = Literal["none", "sum8", "xor8", "crc8", "crc16-ccitt", "crc16-modbus"]


@dataclass(frozen=True, slots=True)
class FrameLayout:
    """A recorder that sends frames of one length, each with one sample of every channel.

    Offsets count bytes from the start of the frame. docs/reference/serial.md explains each field.
    """

    sync: bytes
    length: int
    fs_hz: float
    samples_offset: int
    baud: int = 115200
    channels: int = 1
    lead_names: tuple[str, ...] = ()
    sample_bytes: int = 2
    byte_order: ByteOrder = "big"
    signed: bool = True
    zero: int = 0
    scale_mv: float | None = None
    counter_offset: int | None = None
    counter_bytes: int = 1
    checksum: Checksum = "none"
    checksum_from: int = 0
    start: bytes = b""
    stop: bytes = b""

    @property
    def checksum_bytes(self) -> int:
        """The checksum ends the frame."""
        if self.checksum == "none":
            return 0
        return 2 if self.checksum.startswith("crc16") else 1


@dataclass(frozen=True, slots=True)
class BrokerOptions:
    password_file: Path | None = None
    ca_file: Path | None = None
    cert_file: Path | None = None
    key_file: Path | None = None
    allow_plain_text: bool = False


@dataclass(frozen=True, slots=True)
class DeviceOptions:
    pair_first: bool = False
    accelerometer: bool = True
    search_s: float = 10.0
    """How long a strap is looked for before it counts as not found."""
    layouts: Mapping[str, FrameLayout] = field(default_factory=dict)
    broker: BrokerOptions = BrokerOptions()
