"""Sources of ECG and intervals, which all yield the chunks of `drivers.stream`.

The names in `__all__` are public. Each loads on first use, which keeps the command quick to start.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from drivers.address import Address
    from drivers.simulator import Simulation
    from drivers.sources import open_stored
    from drivers.stream import (
        EcgChunk,
        EcgLayout,
        Gap,
        IntervalChunk,
        Motion,
        Source,
        SourceError,
        Status,
    )

__all__ = [
    "Address",
    "EcgChunk",
    "EcgLayout",
    "Gap",
    "IntervalChunk",
    "Motion",
    "Simulation",
    "Source",
    "SourceError",
    "Status",
    "open_stored",
]

_MODULES = {
    "Address": "drivers.address",
    "Simulation": "drivers.simulator",
    "open_stored": "drivers.sources",
    "EcgChunk": "drivers.stream",
    "EcgLayout": "drivers.stream",
    "Gap": "drivers.stream",
    "IntervalChunk": "drivers.stream",
    "Motion": "drivers.stream",
    "Source": "drivers.stream",
    "SourceError": "drivers.stream",
    "Status": "drivers.stream",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_MODULES[name]), name)
