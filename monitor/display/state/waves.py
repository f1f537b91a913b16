"""A bed's ST, QTc, breathing and SpO₂ as the screen words them."""

from typing import NamedTuple

from monitor.display.state.bed import BedState
from monitor.display.state.phase import Phase

_NEEDS_ECG = "needs an ECG"


class WaveReading(NamedTuple):
    label: str
    value: str | None
    note: str
    """Its unit and its change from the baseline, or else why there is none."""
    alarm: str | None = None
    """The one that is about it."""


def signed(value: float, decimals: int) -> str:
    return f"{value:+z.{decimals}f}".replace("-", "−")


def absence(state: BedState) -> str:
    if state.phase is not Phase.RUNNING:
        return str(state.phase.value).lower()
    return _NEEDS_ECG if state.intervals_alone else "collecting"


def st_reading(state: BedState, lead: str | None = None) -> WaveReading:
    """By default of the lead that has moved most, or before a baseline lies furthest from 0."""
    if not (waves := state.waves):
        return WaveReading("ST", None, absence(state), "st_change")
    if lead is None:
        known = {name: mv for name, mv in waves.st_mv.items() if mv is not None}
        if not known:
            return WaveReading("ST", None, waves.missing.get("st_mv", ""), "st_change")
        # In steps, so that noise does not make the leads take turns.
        lead = max(
            known,
            key=lambda name: (
                abs(waves.st_change_mv.get(name) or 0) // 0.04,
                abs(known[name]) // 0.1,
            ),
        )
    label, mv, change_mv = f"ST {lead}", waves.st_mv.get(lead), waves.st_change_mv.get(lead)
    if mv is None:
        return WaveReading(label, None, waves.missing.get(f"st_mv.{lead}", ""), "st_change")
    change = "" if change_mv is None else f"  Δ {signed(change_mv, 2)}"
    return WaveReading(label, signed(mv, 2), f"mV{change}", "st_change")


def qtc_reading(state: BedState) -> WaveReading:
    label = "QTcB" if state.setup and state.setup.limits.get("qtc_bazett") else "QTcF"
    reading = interval_reading(state, label, "qtc_ms")._replace(alarm="long_qtc")
    change_ms = state.waves.qtc_change_ms if state.waves else None
    return reading if change_ms is None else reading._replace(note=f"ms  Δ {signed(change_ms, 0)}")


def interval_reading(state: BedState, label: str, key: str) -> WaveReading:
    if not (waves := state.waves):
        return WaveReading(label, None, absence(state))
    ms = getattr(waves, key)
    if ms is None:
        return WaveReading(label, None, waves.missing.get(key, ""))
    return WaveReading(label, f"{ms:.0f}", "ms")


def breathing_reading(state: BedState) -> WaveReading:
    if per_min := state.breaths_per_min:
        return WaveReading("Breaths", f"{per_min:.0f}", "a minute")
    return WaveReading("Breaths", None, "no clear rate" if state.vitals else absence(state))


def beside_the_rate(state: BedState) -> list[WaveReading]:
    rows = [st_reading(state), qtc_reading(state), breathing_reading(state)]
    if not state.oximetry:
        return rows
    pct = state.spo2_pct
    note = "%" if pct else state.oximetry.reason or state.phase.value.lower()
    return [WaveReading("SpO₂", f"{pct:.0f}" if pct else None, note, "low_spo2"), *rows]
