"""Biopac's AcqKnowledge and Student Lab files, read through bioread."""

import itertools
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from drivers.address import Address
from drivers.files.common import FileStream, UnreadableError, fastest, is_ecg_name, left_out
from drivers.files.loaded.library import guarded, printable
from drivers.files.loaded.likeness import likely_leads
from drivers.files.loaded.signals import Run, ecg_stream, named_leads, volt_symbol

_REVISIONS = range(30, 200)
_WFDB_SKIP = b"\x00\xec"


def is_acq(head: bytes) -> bool:
    """It has no signature but its revision, in the byte order of the computer that wrote it."""
    revisions = int.from_bytes(head[2:6], "little"), int.from_bytes(head[2:6], "big")
    return len(head) > 24 and head[:2] != _WFDB_SKIP and any(r in _REVISIONS for r in revisions)


def open_acq(path: Path, address: Address) -> FileStream:
    import bioread

    address.allow_only("column", "unit")
    with guarded("AcqKnowledge", "bioread"), path.open("rb") as file:
        header = bioread.read_headers(file)
        channels = header.channels
        # The library would set aside as much memory as a damaged header claims.
        if not header.is_compressed and sum(c.data_length for c in channels) > path.stat().st_size:
            raise UnreadableError("its AcqKnowledge data is cut off")
        names = [printable(channel.name) for channel in channels]
        units = [volt_symbol(printable(channel.units)) for channel in channels]
        rates_hz = [float(channel.samples_per_second) for channel in channels]
        leads = fastest(named_leads(names, units, address), rates_hz, names)
        file.seek(0)
        loaded = bioread.read_file(file, channel_indexes=leads)
        values = {i: loaded.channels[i].data for i in leads}
        fs_hz = round(rates_hz[leads[0]], 6)
        if "column" not in address.options and not is_ecg_name(names[leads[0]]):
            leads = [leads[i] for i in likely_leads(list(values.values()), fs_hz)]
        cuts = _segments(loaded, channels[leads[0]].frequency_divider, len(values[leads[0]]), fs_hz)
    runs = [Run([values[i][rows] for i in leads], pause_s) for rows, pause_s in cuts]
    lead_names, lead_units = [names[i] for i in leads], [units[i] for i in leads]
    stream = ecg_stream(
        path, "AcqKnowledge", runs, fs_hz, lead_names, lead_units, address, left_out(names, leads)
    )
    # Two people may be wired to one unit.
    return replace(stream, series=",".join(str(i + 1) for i in leads))


def _segments(loaded: Any, divider: int, count: int, fs_hz: float) -> list[tuple[slice, float]]:
    """The rows of each recording that was appended to the file, and the pause before it."""
    began = {0: None} | {
        marker.sample_index // divider: marker.date_created_utc
        for marker in loaded.event_markers or []
        if 0 <= marker.sample_index < count * divider and _is_append(marker)
    }
    starts = sorted(began)
    pauses_s = [0.0]
    for before, start in itertools.pairwise(starts):
        earlier, later = began[before], began[start]
        apart_s = (later - earlier).total_seconds() if earlier and later else 0.0
        pauses_s.append(apart_s - (start - before) / fs_hz)
    rows = itertools.starmap(slice, itertools.pairwise([*starts, count]))
    return list(zip(rows, pauses_s, strict=True))


def _is_append(marker: Any) -> bool:
    """Markers of old files have no type, but keep the text that the program gave them."""
    if marker.type_code:
        return bool(marker.type_code == "apnd")
    return bool(re.match(r"Segment \d", marker.text or ""))
