"""ECG recorders on a serial port."""

from drivers.serial_port.catalogue import protocol_defaults, protocol_names

__all__ = ["protocol_defaults", "protocol_names"]
