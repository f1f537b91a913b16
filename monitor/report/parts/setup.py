"""What was set at the bed, which a reader must know to trust a report's silence."""

from collections import Counter
from typing import Any

from drivers.recording.reader import Recording
from drivers.stream import StoredStream
from monitor.bed.alarms.setup import switched_off
from monitor.common.alarm_catalogue import ALARMS
from monitor.common.words import length_text
from monitor.report.parts.wording import listed
from monitor.report.render.document import Block, Heading, Table, Text
from monitor.stored.review.clock import Clock


def warnings(stored: StoredStream | None, clock: Clock) -> list[Text]:
    setups, standby_s = _setups(stored, clock), 0.0
    off_s: Counter[str] = Counter()
    ends_t = [setup["t"] for setup in setups[1:]] + [clock.end_t]
    for setup, end_t in zip(setups, ends_t, strict=False):
        lasted_s = end_t - setup["t"]
        standby_s += lasted_s * setup["standby"]
        off_s.update(dict.fromkeys(switched_off(setup["limits"]), lasted_s))
    lines = [f"The bed was in standby for {length_text(standby_s)}."] * bool(standby_s)
    if off := [f"{ALARMS[name].label} for {length_text(s)}" for name, s in off_s.items() if s]:
        lines.append(f"Alarms that were switched off: {listed(off)}.")
    return [Text(line, "warning") for line in lines]


def change_list(stored: StoredStream | None, clock: Clock) -> list[Block]:
    rows = [(clock.when(e["t"]), e["change"]) for e in _setups(stored, clock) if e["change"]]
    table = Table(("Time", "Change"), rows, text_columns=(0, 1))
    return [Heading("Changes at the bed"), table] if rows else []


def _setups(stored: StoredStream | None, clock: Clock) -> list[dict[str, Any]]:
    return list(stored.events("setup", end_t=clock.end_t)) if isinstance(stored, Recording) else []
