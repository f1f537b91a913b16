"""Beats and heart-rate variability, live and from recordings. Not a certified medical device.

It offers the public names of `monitor`, `dsp` and `drivers`. Begin with `analyze_file`,
`analyze_ecg` or `analyze_intervals`.
"""

from typing import Any

import drivers
import dsp
import monitor

_HOMES = {name: package for package in (monitor, dsp, drivers) for name in package.__all__}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(_HOMES[name], name)


def __dir__() -> list[str]:
    return __all__
