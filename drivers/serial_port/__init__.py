"""ECG recorders on a serial port."""

from drivers.serial_port.catalogue import protocol_defaults, protocol_names
from drivers.serial_port.link import open_recorder

__all__ = ["open_recorder", "protocol_defaults", "protocol_names"]
