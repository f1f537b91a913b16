"""MATLAB's `.mat` up to version 7, read through scipy, and LabChart's export in that form."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from drivers.address import Address
from drivers.files.common import FileStream, UnreadableError, fastest, is_ecg_name, left_out
from drivers.files.loaded.library import guarded, printable
from drivers.files.loaded.likeness import likely_leads
from drivers.files.loaded.matlab_tags import check_tags
from drivers.files.loaded.signals import Numbers, Run, ecg_stream, named_leads
from drivers.files.loaded.variables import open_variables

_LABCHART = {"data", "datastart", "dataend", "samplerate", "titles", "unittext", "unittextmap"}
_S_PER_DAY = 86_400


def is_mat(path: Path, head: bytes) -> bool:
    """Version 4 has no signature, but begins with a small number in four bytes."""
    has_signature = head.startswith(b"MATLAB") and head[126:128] in (b"IM", b"MI")
    return has_signature or (path.suffix.lower() == ".mat" and head[:4].count(0) >= 2)


def open_mat(path: Path, address: Address) -> FileStream:
    from scipy.io import loadmat

    with guarded("MATLAB"), path.open("rb") as file:
        check_tags(file)
        file.seek(0)
        loaded = loadmat(file, simplify_cells=True)
        if loaded.keys() >= _LABCHART:
            return _open_labchart(path, loaded, address)
    variables = {name: value for name, value in loaded.items() if not name.startswith("__")}
    return open_variables(path, "MATLAB file", variables, address)


def _open_labchart(path: Path, loaded: dict[str, Any], address: Address) -> FileStream:
    """One vector holds every channel of every block, end to end."""
    address.allow_only("column", "unit")
    names = [printable(title) for title in np.atleast_1d(loaded["titles"])]
    unit_texts = [printable(text) for text in np.atleast_1d(loaded["unittext"])]

    def grid(key: str, default: float = 0.0) -> Numbers:
        """A row a channel and a column a block."""
        values = loaded.get(key, np.full(np.size(loaded["datastart"]), default))
        return np.reshape(values, (len(names), -1))

    starts, ends, unit_numbers = (
        grid(k).astype(int) for k in ("datastart", "dataend", "unittextmap")
    )
    rates_hz, offsets, scales = grid("samplerate"), grid("scaleoffset"), grid("scaleunits", 1.0)
    units = [unit_texts[row.max() - 1] if row.max() > 0 else "" for row in unit_numbers]
    leads = fastest(named_leads(names, units, address), rates_hz.max(axis=1).tolist(), names)
    blocks = np.flatnonzero((starts[leads] > 0).all(axis=0)).tolist()
    if not blocks:
        raise UnreadableError("its ECG channel holds no samples")
    if any(np.ptp(each[leads][:, blocks], axis=1).any() for each in (rates_hz, unit_numbers)):
        raise UnreadableError("its blocks differ in rate or unit; export one block at a time")
    fs_hz = float(rates_hz[leads[0], blocks[0]])

    def values(lead: int, block: int) -> Numbers:
        counts = loaded["data"][starts[lead, block] - 1 : ends[lead, block]].astype(np.float64)
        scaled: Numbers = (counts + offsets[lead, block]) * scales[lead, block]
        return scaled

    if "column" not in address.options and not is_ecg_name(names[leads[0]]):
        whole = [np.concatenate([values(i, block) for block in blocks]) for i in leads]
        leads = [leads[i] for i in likely_leads(whole, fs_hz)]
    began_s = np.atleast_1d(loaded.get("blocktimes", np.zeros(starts.shape[1]))) * _S_PER_DAY
    runs, ended_s = [], 0.0
    for block in blocks:
        runs.append(Run([values(i, block) for i in leads], float(began_s[block] - ended_s)))
        ended_s = began_s[block] + len(runs[-1].leads[0]) / fs_hz
    lead_names, lead_units = [names[i] for i in leads], [units[i] for i in leads]
    stream = ecg_stream(
        path,
        "LabChart export",
        runs,
        fs_hz,
        lead_names,
        lead_units,
        address,
        left_out(names, leads),
    )
    return replace(stream, series=",".join(str(i + 1) for i in leads))
