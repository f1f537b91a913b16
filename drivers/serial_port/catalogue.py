"""The serial protocols that can be chosen, without loading any of them."""

from dataclasses import dataclass

from drivers.device_options import DeviceOptions


@dataclass(frozen=True, slots=True)
class ProtocolDefaults:
    title: str
    fs_hz: float | None
    """None where the user must give the rate."""
    baud: int


_BUILT_IN = {
    "cyton": ProtocolDefaults("OpenBCI Cyton", 250, 115200),
    # The shield's sketch says 256 Hz, but its timer runs every 4 ms.
    "olimex": ProtocolDefaults("Olimex EKG-EMG or ModularEEG", 250, 57600),
    "bitalino": ProtocolDefaults("BITalino", 1000, 115200),
    "text": ProtocolDefaults("Text lines", None, 115200),
    # Its port is a Bluetooth link, on which the baud rate means nothing.
    "faros": ProtocolDefaults("Bittium Faros", 250, 115200),
}


def protocol_defaults(options: DeviceOptions | None = None) -> dict[str, ProtocolDefaults]:
    """Each protocol by name. A layout in the settings replaces a built-in one of its name."""
    layouts = options.layouts if options else {}
    return _BUILT_IN | {
        name: ProtocolDefaults(name, layout.fs_hz, layout.baud) for name, layout in layouts.items()
    }


def protocol_names(options: DeviceOptions | None = None) -> list[str]:
    return list(protocol_defaults(options))
