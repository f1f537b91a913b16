"""The application behind the `hrvmon` command.

The names in `__all__` are public. Each loads on first use, which keeps the command quick to start.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from monitor.analysis.arrays import analyze_intervals

__all__ = ["analyze_intervals"]

_MODULES = {"analyze_intervals": "monitor.analysis.arrays"}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_MODULES[name]), name)
