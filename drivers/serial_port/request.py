"""The options of a `serial:` source."""

from collections.abc import Sequence
from dataclasses import dataclass

from drivers.address import Address
from drivers.serial_port.catalogue import ProtocolDefaults
from drivers.stream import EcgLayout, SourceError

# Where the gain is unknown: a 10-bit converter at 3.3 V behind a gain of about 1000, as is common.
_GUESSED_STEP_MV = 0.003


@dataclass(frozen=True, slots=True)
class Request:
    fs_hz: float
    baud: int
    channels: tuple[int, ...] | None = None
    """Counted from 0; None leaves the choice to the protocol."""
    scale_mv: float | None = None
    zero: float | None = None
    sign: int = 1
    accelerometer: bool = True
    """Whether to read one, where the recorder has it."""

    def chosen_channels(self, count: int, usual: tuple[int, ...] | None) -> tuple[int, ...]:
        chosen = self.channels or usual or tuple(range(count))
        if max(chosen) >= count:
            raise SourceError(f"There is no channel {max(chosen) + 1}; the last one is {count}.")
        return chosen

    def layout(
        self, names: Sequence[str], step_mv: float | None, guess_mv: float | None = None
    ) -> EcgLayout:
        """`step_mv` is None where the protocol does not fix the gain."""
        known_mv = self.scale_mv or step_mv
        steps_mv = (known_mv or guess_mv or _GUESSED_STEP_MV,) * len(names)
        return EcgLayout(self.fs_hz, tuple(names), known_mv is not None, steps_mv)


def read_request(
    address: Address, defaults: ProtocolDefaults, *, accelerometer: bool = True
) -> Request:
    address.allow_only("protocol", "fs", "baud", "channels", "scale", "zero", "invert")
    fs_hz = address.number("fs", None, 50, 8000) or defaults.fs_hz
    if fs_hz is None:
        raise SourceError("This protocol has no rate of its own: add the recorder's, as in fs=250.")
    return Request(
        float(fs_hz),
        address.integer("baud", defaults.baud, 300, 12_000_000),
        _channels(address.options.get("channels")),
        address.number("scale", None, 1e-9, 1000),
        address.number("zero", None, -(2**31), 2**32),
        -1 if address.flag("invert", False) else 1,
        accelerometer,
    )


def _channels(text: str | None) -> tuple[int, ...] | None:
    if text is None:
        return None
    words = [word.strip() for word in text.split(",")]
    if not all(word.isdecimal() and len(word) < 3 and int(word) for word in words):
        raise SourceError(f"The option channels takes numbers from 1, as in 1,2, not {text!r}.")
    return tuple(sorted({int(word) - 1 for word in words}))
