"""Formats that are known but not read, each with what to do instead."""

import re
from collections.abc import Collection
from pathlib import Path

from drivers.files.common import UnreadableError

_CONVERT = "which hrvmon does not read; export or convert it to EDF, DICOM or CSV"
_EXPORT = "which hrvmon does not read; export it as EDF or text"
_UNPACK = "which hrvmon does not open; unpack it first"
_PICTURE = "which holds a picture of the data at best"
_BRAINVISION = f"it is part of a BrainVision recording, {_EXPORT}"
_PICKLE = "it is a Python pickle, which could run code if opened; save the array with numpy.save"
_NO_BEATS = "which holds heart rate at best; export the activity as FIT, with HRV logged"

_SIGNATURES = {
    rb"\xd0\xcf\x11\xe0": "it is an old or protected Office file; save it as .xlsx or CSV",
    rb'\{"format": "hrvmon-edits"': "it holds the edits of the file beside it; name that file",
    rb"%PDF": f"it is a PDF, {_PICTURE}",
    rb"\x89PNG|\xff\xd8\xff[\xdb\xe0-\xef]": f"it is an image, {_PICTURE}",
    rb"MATLAB (7\.3|.{117}\0\x02IM)": (
        "it is a MATLAB 7.3 file, which hrvmon does not read; save it again with -v7"
    ),
    rb"\x89HDF\r\n": f"it is an HDF5 file, {_EXPORT}",
    rb".{16}SCPECG": f"it is an SCP-ECG file, {_CONVERT}",
    rb"@ MFR ": f"it is an MFER file, {_CONVERT}",
    rb"GDF [12]\.": f"it is a GDF file, {_EXPORT}",
    rb"(\xef\xbb\xbf)?Brain ?Vision ": _BRAINVISION,
    rb"CFWB\x01": f"it is a LabChart binary file, {_EXPORT}",
    rb"PAR1\x15|ARROW1": "it is a Parquet or Arrow table; save it as CSV",
    rb"fLaC|OggS|ID3[\x02-\x04]|.{4}ftyp": "it is compressed sound or video; save an ECG as WAV",
    rb"7z\xbc\xaf": f"it is a 7z archive, {_UNPACK}",
    rb"Rar!\x1a": f"it is a RAR archive, {_UNPACK}",
    rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd": f"it is a bzip2, xz or zstd archive, {_UNPACK}",
    rb".{257}ustar[\0 ]": f"it is a tar archive, {_UNPACK}",
    rb"\x80[\x04\x05]\x95": _PICKLE,
}
# These have no signature that their makers publish.
_SUFFIXES = {
    (".adicht", ".adidat"): (
        "it is a LabChart document, which hrvmon does not read; export it as text, MATLAB or EDF"
    ),
    (".smr", ".smrx"): f"it is a Spike2 file, {_EXPORT}",
    (".fif",): f"it is a FIF file, {_EXPORT}",
    (".scp",): f"it is an SCP-ECG file, {_CONVERT}",
    (".pkl", ".pickle"): _PICKLE,
}
_XML_ROOTS = {
    "RestingECG|MuseInfo": f"it is GE MUSE XML, {_CONVERT}",
    "CardiologyXML": f"it is GE CardioSoft XML, {_CONVERT}",
    "restingecgdata": f"it is Philips ECG XML, {_CONVERT}",
    "AnnotatedECG": f"it is HL7 aECG XML, {_CONVERT}",
    "TrainingCenterDatabase": f"it is a TCX file, {_NO_BEATS}",
    "gpx": f"it is a GPX file, {_NO_BEATS}",
    "HealthData": (
        "it is Apple Health's export.xml, which hrvmon does not read; "
        "name a file in the electrocardiograms folder beside it"
    ),
}
_ZIP_PARTS = {
    "content.xml": "it is an OpenDocument file; save it as .xlsx or CSV",
    "xl/workbook.bin": "it is a binary Excel workbook; save it as .xlsx or CSV",
    "Index/Document.iwa": "it is a Numbers document; export it as .xlsx or CSV",
    "word/document.xml": "it is a Word document; save the numbers as plain text",
}


def refuse_known(path: Path, head: bytes) -> None:
    for signature, reason in _SIGNATURES.items():
        if re.match(signature, head, re.DOTALL):
            raise UnreadableError(reason)
    for suffixes, reason in _SUFFIXES.items():
        if path.suffix.lower() in suffixes:
            raise UnreadableError(reason)
    if path.suffix.lower() == ".eeg" and path.with_suffix(".vhdr").is_file():
        raise UnreadableError(_BRAINVISION)


def refuse_known_text(text: str) -> None:
    if not text.lstrip().startswith(("<", "{")):
        return
    for root, reason in _XML_ROOTS.items():
        if re.search(rf"<(!DOCTYPE |\w+:)?({root})[\s>]", text):
            raise UnreadableError(reason)
    raise UnreadableError("it is XML or JSON; export the intervals as FIT, CSV or text")


def refuse_known_zip(names: Collection[str]) -> None:
    for part, reason in _ZIP_PARTS.items():
        if part in names:
            raise UnreadableError(reason)
