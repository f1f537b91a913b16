"""Whether a stream comes from a patient now."""

from typing import Literal, Protocol, runtime_checkable

from drivers.recording.reader import Recording
from drivers.replay import Replay
from drivers.simulator import Simulation, simulation
from drivers.stream import Source, StoredStream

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


def is_simulated(stored: StoredStream | None) -> bool:
    """A recording of a replay keeps the device of what was played."""
    if isinstance(stored, Recording):
        meta = stored.meta
        return meta.get("origin") == "simulator" or meta.get("device") == simulation.DEVICE
    return isinstance(stored, Simulation)
