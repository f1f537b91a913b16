"""From the string that names a source to the driver that serves it."""

from importlib import import_module
from typing import TYPE_CHECKING

from drivers.address import FILE_SCHEME, Address, parse_address, suggestion
from drivers.plugins import installed_schemes, open_installed
from drivers.stream import Source, SourceError, StoredStream

if TYPE_CHECKING:
    from drivers.device_options import DeviceOptions

# Scheme: module and function. A driver is imported on first use, as its libraries are slow to load.
_DEVICES = {
    "ble": ("drivers.bluetooth", "open_strap"),
    "serial": ("drivers.serial_port", "open_recorder"),
    "lsl": ("drivers.lsl.source", "open_stream"),
    "mqtt": ("drivers.mqtt.source", "open_remote"),
    "mqtts": ("drivers.mqtt.source", "open_remote"),
}
_STORED = {
    "sim": ("drivers.simulator", "open_simulator"),
    FILE_SCHEME: ("drivers.files.formats", "open_file"),
}


def open_stored(text: str) -> StoredStream:
    """A file or the simulator, to be read at the caller's pace. No file stays open.

    Its `blocks()` are the chunks of `drivers.stream`, in seconds, mV and ms.

    Raises
    ------
    SourceError
        If the name, an option or the file is wrong.

    >>> open_stored("sim:rest?duration=60").duration_s
    60.0
    """
    address = parse_address(text)
    if address.scheme in _DEVICES or _is_installed(address):
        raise SourceError(f"{text!r} is a live device; give a file, such as a recording of it.")
    return _open_stored(address)


def open_source(text: str, *, speed: float = 1.0, devices: "DeviceOptions | None" = None) -> Source:
    """Any source, ready to be followed. Files play at `speed`, which may be `math.inf`.

    Raises
    ------
    SourceError
        If the name, an option or the file is wrong.
    """
    address = parse_address(text)
    if address.scheme in _DEVICES:
        from drivers.device_options import DeviceOptions

        module, function = _DEVICES[address.scheme]
        opener = getattr(import_module(module), function)
        source: Source = opener(address, devices or DeviceOptions())
        return source
    if _is_installed(address):
        return open_installed(address)
    from drivers.replay import Replay

    stored = _open_stored(address)
    return Replay(stored, address.bed or stored.name, speed)


def _is_installed(address: Address) -> bool:
    return address.scheme not in _STORED and address.scheme in installed_schemes()


def _open_stored(address: Address) -> StoredStream:
    if address.scheme not in _STORED:
        known = (*_STORED, *_DEVICES, *installed_schemes())
        schemes = [f"{scheme}:" for scheme in known if scheme != FILE_SCHEME]
        raise SourceError(
            f"{address.scheme + ':' + address.target!r} is neither a file nor a kind of source; "
            + suggestion(address.scheme + ":", schemes)
        )
    module, function = _STORED[address.scheme]
    stored: StoredStream = getattr(import_module(module), function)(address)
    return stored
