"""Tables of intervals, or of the times of beats. Each reading is held against the whole file."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from drivers.address import Address
from drivers.files.chunking import MAX_GAP_S, timed_intervals
from drivers.files.common import DoubtError, FileStream, UnreadableError
from drivers.files.heartbeats import why_no_intervals
from drivers.files.table import roles, stamps, units
from drivers.files.table.series import Series, carried_down, load, one_part
from drivers.files.table.stamps import Agreement
from drivers.files.table.stated import start_time, stated_rate_hz
from drivers.files.table.structure import Column, Structure
from drivers.files.table.units import Unit
from drivers.stream import Chunk, FloatArray

_SHORTEST_MS = 10.0
_FEWEST_EVEN = 20
_MOST_REPEATED = 0.02
_SUMMARY_S = 25.0


def open_intervals(
    path: Path, structure: Structure, columns: list[Column], address: Address
) -> FileStream:
    [column] = columns
    is_told = "kind" in address.options
    clocks = roles.stamp_columns(structure, address, columns)
    series, fault = load(structure, column, clocks)
    is_given = np.nan_to_num(series.values) != 0
    if not (series.values > 0).any():
        raise UnreadableError(fault or f"column {column.index + 1} holds no intervals")
    if len(series.values) == 1 and roles.named_role(column) is None and not address.options:
        raise UnreadableError("it has a single row, and no heading that names intervals")
    # Beside other data a blank or 0 means no beat in this row; in a list, that one was lost.
    is_list = len(structure.columns) == 1 or is_given.mean() > 0.9
    follows_loss = np.diff(np.cumsum(~is_given * is_list)[is_given], prepend=0) > 0
    series = series.rows(is_given)
    unit = _unit(structure, column, series, address)

    timed = _timed(series, unit, clocks)
    if not is_told:
        _refuse_summaries_and_samples(timed, series, unit)
    restarts = min((stamps.restarts(stamps_s) for *_, stamps_s in timed), key=len, default=[])
    is_kept = one_part(series.owners, restarts, address)
    is_repeat = np.zeros(len(is_kept), np.bool_)
    if address.choice("repeats", None, ["drop"]):
        is_repeat = _repeats(series) & is_kept
    is_kept &= ~is_repeat
    series, follows_loss = series.rows(is_kept), follows_loss[is_kept]
    found = _agreement(series, unit, clocks, is_told=is_told)
    if not is_told and (why := why_no_intervals(series.values)):
        raise UnreadableError(f"the values of column {column.index + 1} {why}")
    if found and unit.is_guess and _is_in_1024ths(found, series):
        unit = units.ticks(1024)
        found = _agreement(series, unit, clocks, is_told=is_told)
    rr_ms = series.values * unit.ms

    gaps_s = found.gaps_s if found else np.full(len(rr_ms), np.nan)
    gaps_s = np.where(follows_loss, np.nan_to_num(gaps_s), gaps_s)
    notes = {
        "Gaps shown by its times": np.count_nonzero(gaps_s > 0),
        "Rows marked as bad, and left out": np.count_nonzero(series.is_flagged),
        "Repeated rows left out": np.count_nonzero(is_repeat),
        "Seconds missing at places that its times cannot show": found and round(found.unplaced_s),
    }
    what = f"intervals in {unit.name} from column {column.index + 1}"
    detail = f"{structure.table.description}: {what}."
    detail += "".join(f" {words}: {count}." for words, count in notes.items() if count)
    is_flagged, lines = series.is_flagged, series.lines
    return FileStream(
        path,
        detail,
        lambda: _chunks(rr_ms, gaps_s, is_flagged, lines, unit, fault),
        start_time=start_time(structure, int(lines[0]) if "part" in address.options else None),
        gist=_gist(what, rr_ms),
    )


def open_beat_times(
    path: Path, structure: Structure, columns: list[Column], address: Address
) -> FileStream:
    [column] = columns
    is_told = "kind" in address.options
    steps = np.diff(column.values)
    if not (steps > 0).any():
        raise UnreadableError(f"the times in column {column.index + 1} do not rise")
    median = float(np.median(steps[steps > 0]))
    if len(steps) > _FEWEST_EVEN and np.ptp(steps) < 1e-6 * median and not is_told:
        raise UnreadableError("it holds evenly spaced times, and no intervals, beats or ECG")
    if column.is_clock and not (column.values % 1).any():
        raise UnreadableError("its times are in whole seconds, too coarse for the times of beats")
    unit = units.unit_of_beats(column, median, address, stated_rate_hz(structure))
    if column.is_clock and not is_told and roles.interval_unit(median) != "s":
        raise UnreadableError(f"its times are {median:g} s apart, so they are not those of beats")
    series, fault = load(structure, column, [])
    restarts = stamps.restarts(carried_down(series.values) * unit.ms / 1000)
    series = series.rows(one_part(series.owners, restarts, address))
    # Rounded, since a difference of decimal times is not exact in binary.
    steps_ms = np.round(np.diff(series.values) * unit.ms, 3)
    is_given = np.nan_to_num(steps_ms) != 0
    if not is_given.any():
        raise UnreadableError(fault or "it holds no rows of data")
    rr_ms, lines = steps_ms[is_given], series.lines[1:][is_given]
    follows_loss = np.diff(np.cumsum(np.isnan(steps_ms))[is_given], prepend=0) > 0
    gaps_s = np.where(follows_loss, 0.0, np.nan)
    is_flagged = (series.is_flagged[1:] | series.is_flagged[:-1])[is_given]
    what = f"beat times in {unit.name} from column {column.index + 1}"
    return FileStream(
        path,
        f"{structure.table.description}: {what}.",
        lambda: _chunks(rr_ms, gaps_s, is_flagged, lines, unit, fault),
        start_time=start_time(
            structure, int(series.lines[0]) if "part" in address.options else None
        ),
        gist=_gist(what, rr_ms),
    )


def _gist(what: str, rr_ms: FloatArray) -> str:
    return f"{len(rr_ms)} {what}, at about {60_000 / np.median(rr_ms):.0f} bpm"


def _unit(structure: Structure, column: Column, series: Series, address: Address) -> Unit:
    median = float(np.median(series.values[series.values > 0]))
    unit = units.unit_of(column, median, address, stated_rate_hz(structure))
    if unit is None or unit.is_guess:
        shown = (units.unit_by_stamps(series.values, each) for each in series.stamps.T)
        unit = next(filter(None, shown), unit)
    return unit or units.unknown(column, median)


def _is_in_1024ths(found: Agreement, series: Series) -> bool:
    """Bluetooth's own unit, which some loggers write as it comes."""
    is_long = 0.006 * found.summed_s > found.jitter_s and not (series.values % 1).any()
    return is_long and abs(found.spanned_s / found.summed_s * 1.024 - 1) < 0.006


def _timed(
    series: Series, unit: Unit, clocks: list[Column]
) -> list[tuple[Column, float, FloatArray]]:
    """The columns that do tell the time: each with its scale, and its stamps in s."""
    rr_s, found = np.abs(series.values) * unit.ms / 1000, []
    for column, values in zip(clocks, series.stamps.T, strict=True):
        if scale := stamps.scale_of(column, values, rr_s):
            found.append((column, scale, stamps.unwrapped((values - values[0]) * scale)))
    return found


def _refuse_summaries_and_samples(
    timed: list[tuple[Column, float, FloatArray]], series: Series, unit: Unit
) -> None:
    rr_s = np.abs(series.values) * unit.ms / 1000
    for *_, stamps_s in timed:
        steps_s = np.diff(stamps_s)
        step_s = float(np.median(steps_s))
        if np.percentile(np.abs(steps_s), 25) > max(_SUMMARY_S, 3 * np.median(rr_s)):
            raise UnreadableError(
                "its rows are minutes or days apart, so they are summaries and not single beats"
            )
        if np.mean(steps_s < 0) > 0.5 or (stamps_s[-1] < 0 and not (steps_s > 0).any()):
            raise UnreadableError("its rows run backwards in time; sort them oldest first")
        is_even = (
            len(steps_s) >= _FEWEST_EVEN and np.mean(abs(steps_s - step_s) < 0.02 * step_s) > 0.98
        )
        if is_even and abs(step_s * len(steps_s) - rr_s[1:].sum()) > 2 * rr_s.max():
            raise UnreadableError(
                "its rows are evenly spaced in time, so they sample the intervals and do not list "
                "each beat; export the beats themselves"
            )


def _repeats(series: Series) -> NDArray[np.bool_]:
    """Rows with the very interval and stamp of the row before."""
    is_same = (np.diff(series.stamps, axis=0) == 0) & (np.diff(series.values) == 0)[:, None]
    # Two like beats can share a coarse stamp, so the finest that shows the repeats decides.
    is_telling = is_same.sum(0) > is_same.any(1).sum() / 2
    return np.append(False, is_same[:, is_telling].all(1) & is_telling.any())


def _agreement(
    series: Series, unit: Unit, clocks: list[Column], *, is_told: bool
) -> Agreement | None:
    """With the column that shows most."""
    rr_s = np.abs(series.values) * unit.ms / 1000
    every = [stamps.agreement(*each, rr_s) for each in _timed(series, unit, clocks)]
    is_repeat = _repeats(series)
    surplus_s = max((each.surplus_s for each in every), default=0.0)
    if not is_told and _MOST_REPEATED * rr_s.sum() < min(2 * surplus_s, rr_s[is_repeat].sum()):
        raise DoubtError(
            f"{is_repeat.sum()} of its {len(is_repeat)} rows repeat the row before, time and all",
            [{"repeats": "drop"}],
        )
    sound = [each for each in every if not (each.is_overfull or each.is_underfull)]
    if len(sound) < len(every) and all(each.is_only_a_sum for each in sound) and not is_told:
        worst = next(each for each in every if each.is_overfull or each.is_underfull)
        cause = (
            "repeated or misread" if worst.is_overfull else "missing, and it cannot be told where"
        )
        raise UnreadableError(
            f"its intervals add up to {worst.summed_s:.0f} s where the times of column "
            f"{worst.column.index + 1} span {worst.spanned_s:.0f} s, so beats are {cause}"
        )
    return min(sound, key=lambda each: (each.is_only_a_sum, each.jitter_s), default=None)


def _chunks(
    rr_ms: FloatArray,
    gaps_s: FloatArray,
    is_flagged: NDArray[np.bool_],
    lines: NDArray[np.int64],
    unit: Unit,
    fault: str | None,
) -> Iterator[Chunk]:
    """As far as the first fault, which is then raised."""
    is_possible = (rr_ms >= _SHORTEST_MS) & (rr_ms <= 1000 * MAX_GAP_S)
    if (end := int(np.append(is_possible, False).argmin())) < len(rr_ms):
        fault = (
            f"line {lines[end]}, read in {unit.name}, gives an interval of {rr_ms[end]:g} ms, "
            "which no heart has; mend it, or write NaN for a value that is lost"
        )
    if end:
        # 0.812 s is not quite 812 ms in binary, which would tip a difference of exactly 50 ms.
        yield from timed_intervals(rr_ms[:end].round(9), gaps_s[:end], is_flagged[:end])
    if fault:
        raise UnreadableError(fault)
