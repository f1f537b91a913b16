import pickle

import pytest

from tests.drivers.files.made import refusal


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.mat", b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM", "-v7"),
        ("a.h5", b"\x89HDF\r\n\x1a\n\0\0", "HDF5"),
        ("a.bin", bytes(range(16)) + b"SCPECG\0\0", "SCP-ECG"),
        ("a.xml", b'<!DOCTYPE RestingECG SYSTEM "restecg.dtd"><RestingECG>', "GE MUSE"),
        ("a.xml", '<AnnotatedECG xmlns="urn:hl7-org:v3">'.encode("utf-16"), "HL7 aECG"),
        ("a.vhdr", b"Brain Vision Data Exchange Header File Version 1.0\n1\n2", "BrainVision"),
        ("a.adicht", b"\1\2\3\0\0\0", "LabChart"),
        ("a.tcx", b"  <?xml version='1.0'?>\n<TrainingCenterDatabase>", "TCX"),
        ("a.gpx", b'<gpx version="1.1">', "as FIT"),
        ("export.xml", b"<?xml?>\n<!DOCTYPE HealthData [\n", "electrocardiograms"),
        ("a.npy", pickle.dumps([800, 810], 4), "pickle"),
    ],
    ids=range(11),
)
def test_a_known_format_is_named(tmp_path, name, content, words):
    (tmp_path / name).write_bytes(content)
    assert words in refusal(tmp_path / name).partition(f"{name}: ")[2]
