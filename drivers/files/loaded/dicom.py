"""The ECG of a DICOM waveform, read through pydicom. The patient's module is never looked at."""

import contextlib
import re
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from drivers.address import Address
from drivers.files.common import FileStream, UnreadableError, is_ecg_name, left_out
from drivers.files.loaded.library import guarded, printable
from drivers.files.loaded.signals import Run, ecg_stream, named_leads
from drivers.stream import FloatArray

_SAMPLE_TYPES = {"SB": "i1", "UB": "u1", "SS": "i2", "US": "u2", "SL": "i4", "UL": "u4"}
_SUMMARY = re.compile(r"median|average|representative|template", re.IGNORECASE)


def is_dicom(head: bytes) -> bool:
    return head[128:132] == b"DICM"


def open_dicom(path: Path, address: Address) -> FileStream:
    import pydicom

    address.allow_only("column", "unit")
    with guarded("DICOM", "pydicom"):
        dataset = pydicom.dcmread(path, stop_before_pixels=True)
        group = _rhythm(dataset)
        channels = list(group.ChannelDefinitionSequence)
        names = [_name(channel) for channel in channels]
        units = [_code(c, "ChannelSensitivityUnitsSequence", "CodeValue") for c in channels]
        leads = named_leads(names, units, address)
        values = _values(group, leads, "<" if dataset.original_encoding[1] else ">")
        corners_hz = [float(channels[i].get("FilterLowFrequency") or 0) for i in leads]
        stream = ecg_stream(
            path,
            "DICOM waveform",
            [Run(values)],
            float(group.SamplingFrequency),
            [names[i] for i in leads],
            [units[i] if channels[i].get("ChannelSensitivity") else "" for i in leads],
            address,
            left_out(names, leads),
            # Some carts put the low-pass corner in its place.
            max(corners_hz) if 0 < max(corners_hz) < 10 else None,
        )
        maker = (dataset.get(key) or "" for key in ("Manufacturer", "ManufacturerModelName"))
        device = printable(" ".join(map(str, maker))) or None
        return replace(stream, start_time=_start_time(dataset, group), device=device)


def _rhythm(dataset: Any) -> Any:
    """The longest group with an ECG. Carts add others, such as the median beat."""
    groups = list(dataset.get("WaveformSequence") or [])
    if not groups:
        raise UnreadableError(
            "it is DICOM with no waveform, such as an image or a report; export the ECG as a "
            "DICOM waveform"
        )
    groups = [g for g in groups if not _SUMMARY.search(str(g.get("MultiplexGroupLabel") or ""))]
    if not groups:
        raise UnreadableError("it holds an averaged beat and no rhythm; export the rhythm strip")

    def rank(group: Any) -> tuple[bool, float, int]:
        names = [_name(channel) for channel in group.ChannelDefinitionSequence]
        duration_s = group.NumberOfWaveformSamples / float(group.SamplingFrequency)
        return any(map(is_ecg_name, names)), duration_s, len(names)

    return max(groups, key=rank)


def _code(channel: Any, sequence: str, key: str) -> str:
    items = channel.get(sequence)
    return printable(items[0].get(key) or "") if items else ""


def _name(channel: Any) -> str:
    """ "I" for "Lead I (Einthoven)", and "aVR" for "aVR, augmented voltage, right"."""
    meaning = _code(channel, "ChannelSourceSequence", "CodeMeaning")
    label = printable(channel.get("ChannelLabel") or "")
    names = [re.sub(r"^lead[ _]|\s*[(,].*", "", name, flags=re.I) for name in (meaning, label)]
    return next(filter(is_ecg_name, names), label or meaning)


def _values(group: Any, leads: list[int], byte_order: str) -> list[FloatArray]:
    code = _SAMPLE_TYPES.get(group.WaveformSampleInterpretation)
    if code is None:
        raise UnreadableError("its waveform is coded as sound, and is no ECG")
    shape = group.NumberOfWaveformSamples, group.NumberOfWaveformChannels
    counts = np.frombuffer(group.WaveformData, byte_order + code, shape[0] * shape[1])
    padding = group.get("WaveformPaddingValue")
    values = []
    for lead in leads:
        channel, column = group.ChannelDefinitionSequence[lead], counts.reshape(shape)[:, lead]
        gain = float(channel.get("ChannelSensitivity") or 1)
        gain *= float(channel.get("ChannelSensitivityCorrectionFactor") or 1)
        scaled = column * gain + float(channel.get("ChannelBaseline") or 0)
        if isinstance(padding, bytes) and len(padding) >= counts.itemsize:
            scaled[column == np.frombuffer(padding, counts.dtype, 1)[0]] = np.nan
        values.append(scaled)
    return values


def _start_time(dataset: Any, group: Any) -> datetime | None:
    content = f"{dataset.get('ContentDate') or ''}{dataset.get('ContentTime') or ''}"
    for stamp in (str(dataset.get("AcquisitionDateTime") or ""), content):
        if found := re.match(r"\d{12}(\d\d)?", stamp):
            with contextlib.suppress(ValueError, OverflowError):
                offset = timedelta(milliseconds=float(group.get("MultiplexGroupTimeOffset") or 0))
                return datetime.strptime(found[0].ljust(14, "0"), "%Y%m%d%H%M%S") + offset
    return None
