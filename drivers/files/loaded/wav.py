"""An ECG saved as sound, by a shirt, a sound card or an editor."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from drivers.address import Address
from drivers.files.common import MAX_LEADS, FileStream, UnreadableError, find_column, left_out
from drivers.files.loaded.library import guarded
from drivers.files.loaded.likeness import likely_leads
from drivers.files.loaded.signals import MAX_RATE_HZ, Numbers, Run, ecg_stream


def is_wav(head: bytes) -> bool:
    return head[:4] in (b"RIFF", b"RIFX", b"RF64") and head[8:12] == b"WAVE"


def open_wav(path: Path, address: Address) -> FileStream:
    address.allow_only("column", "fs", "unit")
    stated_hz, samples = _load(path)
    fs_hz = address.number("fs", stated_hz, 1, MAX_RATE_HZ)
    channels = list(samples.T[:MAX_LEADS])
    names = [f"channel {i + 1}" for i in range(len(channels))]
    if wanted := address.options.get("column"):
        leads = [find_column(name, names, "channel") for name in wanted.split(",")]
    else:
        leads = likely_leads(channels, fs_hz)
    runs, blank = [Run([channels[i] for i in leads])], [""] * len(leads)
    stream = ecg_stream(path, "WAV", runs, fs_hz, blank, blank, address, left_out(names, leads))
    return replace(stream, series=address.options.get("column", ""))


def _load(path: Path) -> tuple[float, Numbers]:
    from scipy.io import wavfile

    with guarded("WAV"):
        try:
            fs_hz, samples = wavfile.read(path)
        except ValueError as error:
            if "Unknown wave file format" in str(error):
                raise UnreadableError("it is a compressed WAV; save it as PCM or float") from error
            raise
    if not samples.size:
        raise UnreadableError("it holds no samples")
    if samples.dtype == np.uint8:
        samples = samples.astype(np.int16) - 128
    return float(fs_hz), samples.reshape(len(samples), -1)
