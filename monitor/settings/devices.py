"""The `devices` section of the settings."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from drivers.device_options import ByteOrder, Checksum, DeviceOptions, FrameLayout
from monitor.settings.section import Section


def _checked_hex(text: str) -> str:
    try:
        bytes.fromhex(text)
    except ValueError:
        raise ValueError('give bytes in hexadecimal, such as "A5 5A"') from None
    return text


HexBytes = Annotated[str, AfterValidator(_checked_hex)]


class LayoutSettings(Section):
    """The frames of a serial recorder. Offsets count bytes from the start of the frame."""

    sync: HexBytes
    """The bytes that begin every frame."""
    length: int = Field(ge=2, le=1024)
    """Bytes in a frame, from sync to checksum."""
    fs_hz: float = Field(ge=50, le=8000)
    """Frames a second."""
    samples_offset: int = Field(ge=1)
    """Where the first channel's sample begins."""
    baud: int = Field(default=115200, ge=300, le=12_000_000)
    """The speed of the line."""
    channels: int = Field(default=1, ge=1, le=32)
    """Samples in a frame, one after another."""
    lead_names: tuple[str, ...] = ()
    """A name for each channel."""
    sample_bytes: int = Field(default=2, ge=1, le=4)
    """The width of a sample."""
    byte_order: ByteOrder = "big"
    """Of the samples, the counter and a crc16-ccitt checksum."""
    signed: bool = True
    """Whether samples are two's complement."""
    zero: int = Field(default=0, ge=-(2**31), le=2**32)
    """The value that means 0 mV."""
    scale_mv: float | None = Field(default=None, gt=0)
    """Millivolts a count; null where it is not known."""
    counter_offset: int | None = Field(default=None, ge=1)
    """Where the frame counter is; null where there is none."""
    counter_bytes: int = Field(default=1, ge=1, le=4)
    """The width of the counter."""
    checksum: Checksum = "none"
    """The checksum that ends the frame."""
    checksum_from: int = Field(default=0, ge=0)
    """The first byte that the checksum covers."""
    start: HexBytes = ""
    """Bytes that start the stream."""
    stop: HexBytes = ""
    """Bytes that stop it."""

    def layout(self) -> FrameLayout:
        fields = self.model_dump()
        for name in ("sync", "start", "stop"):
            fields[name] = bytes.fromhex(fields[name])
        return FrameLayout(**fields)

    @model_validator(mode="after")
    def _check_that_the_fields_fit(self) -> Self:
        layout = self.layout()
        if not layout.sync:
            raise ValueError("sync needs at least one byte")
        if self.lead_names and len(set(self.lead_names)) != self.channels:
            raise ValueError(f"lead_names needs a different name for each of {self.channels}")
        checksum_at = self.length - layout.checksum_bytes
        if self.checksum_from >= checksum_at:
            raise ValueError("checksum_from leaves the checksum nothing to cover")
        parts = {
            "sync": (0, len(layout.sync)),
            "samples": (self.samples_offset, self.channels * self.sample_bytes),
        }
        if self.counter_offset is not None:
            parts["counter"] = (self.counter_offset, self.counter_bytes)
        if layout.checksum_bytes:
            parts["checksum"] = (checksum_at, layout.checksum_bytes)
        end, before = 0, ""
        for name, (offset, size) in sorted(parts.items(), key=lambda part: part[1]):
            if offset + size > self.length:
                raise ValueError(f"a frame of {self.length} bytes has no room for the {name}")
            if offset < end:
                raise ValueError(f"the {before} and the {name} overlap")
            end, before = offset + size, name
        return self


class DeviceSettings(Section):
    """Bluetooth straps and serial recorders."""

    pair_first: bool = False
    """Pair with a strap before using it, rather than only when it asks."""
    accelerometer: bool = True
    """Read the accelerometer of a Polar H10 or a Faros, for movement and walking cadence."""
    search_s: float = Field(default=10.0, ge=1, le=600)
    """Seconds to look for a strap before it counts as not found."""
    layouts: dict[str, LayoutSettings] = Field(default_factory=dict)
    """Other serial recorders, by the name that `protocol=` gives (see docs/reference/serial.md)."""

    @field_validator("layouts")
    @classmethod
    def _check_names(cls, layouts: dict[str, LayoutSettings]) -> dict[str, LayoutSettings]:
        for name in layouts:
            if not name.replace("-", "").replace("_", "").isalnum():
                raise ValueError(f"name the layout {name!r} with letters, digits, - and _ only")
        return layouts

    def options(self) -> DeviceOptions:
        return DeviceOptions(
            pair_first=self.pair_first,
            accelerometer=self.accelerometer,
            search_s=self.search_s,
            layouts={name: described.layout() for name, described in self.layouts.items()},
        )
