"""Whether a stream comes from a patient now."""

from typing import Literal, Protocol, runtime_checkable

from drivers.replay import Replay
from drivers.simulator import Simulation
from drivers.stream import Source

Origin = Literal["live", "simulated", "replay"]


@runtime_checkable
class Relay(Protocol):
    """The source of another machine's stream. It knows the origin by the first signal."""

    origin: Origin


def origin_of(source: Source) -> Origin:
    if isinstance(source, Relay):
        return source.origin
    if isinstance(source, Replay) and isinstance(source.stored, Simulation):
        return "simulated"
    return "live" if source.is_device else "replay"
