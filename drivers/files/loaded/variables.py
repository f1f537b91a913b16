"""Which of the arrays of a MATLAB or NumPy file is the heart's, and how it is to be read."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from drivers.address import Address
from drivers.files.common import (
    DoubtError,
    FileStream,
    UnreadableError,
    each_as,
    find_column,
    is_ecg_name,
    left_out,
    listed,
)
from drivers.files.heartbeats import INTERVAL_RANGE_S
from drivers.files.loaded.likeness import likely_leads, resembles_ecg
from drivers.files.loaded.signals import (
    MAX_RATE_HZ,
    Run,
    ecg_stream,
    named_leads,
    table_stream,
)
from drivers.files.loaded.workspace import Series, Workspace, field, parent, words

_MOST_UNLABELLED_LEADS = 16
_LEAST_SIGNAL_HZ = 50
# In order of precedence: "ecg_time" is a time, and "ecg_peaks" are beats.
_ROLES = {
    "beats": r"r? ?peaks?|qrs|r ?locs|beats?|r times?|(t|times?) rr",
    "time": r"t|ts|tm|times?|time ?stamps?",
    "intervals": r"rr[is]?|ibis?|nni?|(rr)?intervals?",
    "other": r"ppg|pleth|bvp|resp\w*|e[eom]g|eda|gsr|abp|bp|pcg|hr|bpm|acc\w*|temp|labels?",
}


def open_variables(
    path: Path, kind: str, variables: Mapping[str, object], address: Address
) -> FileStream:
    address.allow_only("column", "kind", "unit", "fs", "time")
    workspace = Workspace(variables)
    everything = workspace.series
    if not everything:
        raise UnreadableError(
            "it holds no vector or matrix of numbers; save the ECG or the intervals as one"
        )
    names = [series.name for series in everything]
    if wanted := address.options.get("column"):
        chosen = [each for name in wanted.split(",") for each in _named(everything, name)]
    else:
        chosen = _likeliest(everything, address)
    first = chosen[0]
    if len({len(series.values) for series in chosen}) > 1:
        raise UnreadableError(f"{listed([s.name for s in chosen])} differ in length; name one")
    kind += f", variable {first.variable}" * bool(first.variable)
    fs_hz = address.number("fs", None, 1, MAX_RATE_HZ) or workspace.rate_hz(first.variable)
    if fs_hz and (leads := _leads(chosen, fs_hz, address)):
        note = left_out(names, [everything.index(lead) for lead in leads])
        runs = [Run([lead.values for lead in leads])]
        titles = [lead.label or field(lead.variable) * is_ecg_name(lead.name) for lead in leads]
        units = [lead.unit or _unit_in(lead.variable) for lead in leads]
        stream = ecg_stream(path, kind, runs, fs_hz, titles, units, address, note)
    else:
        stream = _open_as_table(path, kind, everything, chosen, fs_hz, address)
    return replace(stream, series=f"{','.join(s.name for s in chosen)}:{stream.series}")


def _role(series: Series) -> str | None:
    """By its own name, or else by that of the struct that it is in."""
    for name in (series.label, field(series.variable), field(parent(series.variable))):
        # A lone i or v is more likely a counter or a value than a lead.
        is_ecg = is_ecg_name(name) and name not in ("i", "v")
        for role, pattern in _ROLES.items():
            if re.search(rf"\b({pattern})\b", words(name)):
                # A struct called EEG or HR may hold anything.
                return role if name != field(parent(series.variable)) or role != "other" else None
        if is_ecg or (name and name == series.label):
            return "ecg" if is_ecg else None
    return None


def _named(everything: list[Series], wanted: str) -> list[Series]:
    key = wanted.strip().casefold()
    for naming in (str, field):
        found = [series for series in everything if naming(series.variable).casefold() == key]
        if len({series.variable for series in found}) == 1 and not key.isdecimal():
            return found
    return [everything[find_column(wanted, [series.name for series in everything])]]


def _likeliest(everything: list[Series], address: Address) -> list[Series]:
    given = address.choice("kind", None, ("intervals", "beats", "ecg"))
    for role in (*([given] if given else ["ecg", "intervals", "beats"]), None):
        found = [series for series in everything if _role(series) == role]
        # Kubios keeps RR beside RRi and RRs, which are made from it.
        found = [series for series in found if field(series.variable) == "RR"] or found
        variables = {series.variable for series in found}
        are_leads = role == "ecg" and len({parent(name) for name in variables}) == 1
        are_leads = are_leads and not any(re.search("e[ck]g", field(v), re.I) for v in variables)
        if len(variables) == 1 or are_leads:
            return found
        if found:
            break
    names = listed([series.name for series in found or everything])
    raise DoubtError(
        f"it does not say which of its variables ({names}) is the ECG or the intervals",
        each_as("column", (series.name for series in found or everything)),
    )


def _leads(chosen: list[Series], fs_hz: float, address: Address) -> list[Series]:
    """Those that are an ECG at this rate; none if they may as well be intervals or beats."""
    role = address.options.get("kind", "").lower() or _role(chosen[0])
    is_time_unit = address.options.get("unit", "V")[-1:].lower() != "v"
    if role in ("intervals", "beats") or is_time_unit or "time" in address.options:
        return []
    if len(chosen) > _MOST_UNLABELLED_LEADS and not chosen[0].label:
        raise DoubtError(
            f"its {len(chosen)} series are too many for the leads of one ECG",
            each_as("column", range(1, len(chosen) + 1)),
        )
    if role == "ecg":
        return chosen
    if chosen[0].label and "column" not in address.options:
        labels, units = [series.label for series in chosen], [series.unit for series in chosen]
        chosen = [chosen[i] for i in named_leads(labels, units, address)]
    signed = any((series.values < 0).mean() > 0.05 for series in chosen)
    if signed and "column" in address.options:
        return chosen
    if signed:
        return [chosen[i] for i in likely_leads([series.values for series in chosen], fs_hz)]
    # Raw counts are all positive, as intervals are, but change little from one to the next.
    return [s for s in chosen if fs_hz >= _LEAST_SIGNAL_HZ and _is_sampled_ecg(s, fs_hz)]


def _is_sampled_ecg(series: Series, fs_hz: float) -> bool:
    slopes = np.diff(series.values[:100_000].astype(np.float64))
    with np.errstate(all="ignore"):
        is_smooth = np.nansum(slopes[1:] * slopes[:-1]) > 0.25 * np.nansum(slopes**2)
    return bool(is_smooth) and resembles_ecg(series.values, fs_hz)


def _unit_in(variable: str) -> str:
    found = re.search(r"\b[mu]v\b", words(field(variable)))
    return found[0] if found else ""


def _open_as_table(
    path: Path,
    kind: str,
    everything: list[Series],
    chosen: list[Series],
    fs_hz: float | None,
    address: Address,
) -> FileStream:
    first, role = chosen[0], _role(chosen[0])
    options = {
        key: value for key, value in address.options.items() if key not in ("column", "time")
    }
    if "time" in address.options:
        times = _named(everything, address.options["time"])[:1]
    else:
        # A matrix keeps its unnamed column of times when another of its columns is picked.
        times = [
            series
            for series in everything
            if (_role(series) == "time" and parent(series.variable) == parent(first.variable))
            or (series.variable == first.variable and _rises(series))
        ]
    times = [s for s in times if len(s.values) == len(first.values) and s not in chosen][:1]
    times = [] if role == "beats" or (times and _rises(first)) else times
    if "column" in address.options and times:
        options["column"] = ",".join(str(i + 2) for i in range(len(chosen)))
    comment = ""
    if fs_hz and "fs" not in options and "unit" not in options:
        if role == "beats" and _are_whole(first):
            options["fs"] = str(fs_hz)
        elif role == "intervals":
            _refuse_if_samples(first, fs_hz)
        elif role != "beats":
            comment = f"Sampling rate: {fs_hz:.10g} Hz"
    headings = [_heading(s, "time") for s in times] + [_heading(s, _role(s)) for s in chosen]
    if any(headings):
        headings = [heading or "value" for heading in headings]
    columns = [series.values for series in (*times, *chosen)]
    return table_stream(path, kind, columns, headings, replace(address, options=options), comment)


def _heading(series: Series, role: str | None) -> str:
    """One that the reader of tables knows, with any unit that the file gives."""
    name = series.label or field(series.variable)
    if role == "other":
        return name
    in_name = re.search(r"\b(ms|s|sec|samples?|[mu]v)$", words(name))
    unit = series.unit or (in_name[0] if in_name else "")
    title = {"ecg": "ECG", "intervals": "RR", "beats": "R peaks", "time": "time"}.get(
        role or "", ""
    )
    return f"{title or 'value'} ({unit})" if unit else title


def _rises(series: Series) -> bool:
    return bool((series.values[1:] > series.values[:-1]).all())


def _are_whole(series: Series) -> bool:
    return bool((series.values[np.isfinite(series.values)] % 1 == 0).all())


def _refuse_if_samples(series: Series, fs_hz: float) -> None:
    values = series.values[np.isfinite(series.values)]
    if fs_hz == 1000 or _heading(series, "intervals") != "RR" or not len(values):
        return
    shortest_s, longest_s = INTERVAL_RANGE_S
    if _are_whole(series) and shortest_s <= np.median(values) / fs_hz <= longest_s:
        raise DoubtError(
            f"{series.name} could be in ms or count samples", [{"unit": "ms"}, {"fs": f"{fs_hz:g}"}]
        )
