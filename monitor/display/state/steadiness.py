"""Keeps a number that is at the edge of doubt from blinking on the screen."""

import dataclasses
import math

from dsp.hrv.curves import READ_FROM
from dsp.hrv.doubt import REASON
from monitor.common.events import IndicesEvent

_CALM_S = 10.0


class Steadiness:
    """Give it one bed's reports in turn, and show what it returns."""

    def __init__(self) -> None:
        self._doubted_t: dict[tuple[str, str], float] = {}

    def shown(self, report: IndicesEvent) -> IndicesEvent:
        """An index that was withheld for doubt returns once it has been free of it for a while."""
        window = report.window
        self._doubted_t |= {
            (window, key): report.t for key, reason in report.missing.items() if reason == REASON
        }
        held = [
            key
            for key, value in report.values.items()
            if value is not None
            and 0 < report.t - self._doubted_t.get((window, key), -math.inf) < _CALM_S
        ]
        if not held:
            return report
        hidden = {name: None for name, keys in READ_FROM.items() if keys[0] in held}
        return dataclasses.replace(
            report,
            values=report.values | dict.fromkeys(held),
            missing=report.missing | dict.fromkeys(held, REASON),
            curves=report.curves and dataclasses.replace(report.curves, **hidden),
        )
