"""The ECG of a capture of Polar H10 frames, decoded and timed as the strap driver does it.

Usage: python -m benchmarks.h10_ride DATA/h10/cycling_pmd.bin
"""

import sys
from collections.abc import Iterator
from pathlib import Path

from drivers.bluetooth.ecg import EcgTrack
from drivers.bluetooth.pmd import parse_ecg
from drivers.stream import Chunk, EcgChunk, Gap
from drivers.timeline import Timeline

_TITLE_BYTES = 24
_NOMINAL_HZ = 130


def ride_packets(path: Path | str) -> Iterator[bytes]:
    """After its title the file has a length before each packet. The last one may be cut off."""
    capture = Path(path).read_bytes()
    at = _TITLE_BYTES
    while (end := at + 4 + int.from_bytes(capture[at : at + 4], "little")) <= len(capture):
        yield capture[at + 4 : end]
        at = end


def ride_chunks(path: Path | str) -> Iterator[EcgChunk | Gap]:
    """A capture with no lost frame gives no `Gap`."""
    chunks: list[Chunk] = []
    track = EcgTrack(Timeline(chunks.append), _NOMINAL_HZ)
    for packet in ride_packets(path):
        if frame := parse_ecg(packet):
            track.feed(frame, arrived_at=0.0)
        yield from (chunk for chunk in chunks if isinstance(chunk, EcgChunk | Gap))
        chunks.clear()


def main(path: str) -> None:
    chunks = list(ride_chunks(path))
    ecg = [chunk for chunk in chunks if isinstance(chunk, EcgChunk)]
    stamps_ns = [int.from_bytes(packet[1:9], "little") for packet in ride_packets(path)]
    drift_s = max(
        abs(chunk.t[-1] - ecg[0].t[-1] - (stamp_ns - stamps_ns[0]) / 1e9)
        for chunk, stamp_ns in zip(ecg, stamps_ns, strict=True)
    )
    count, span_s = sum(len(chunk.t) for chunk in ecg), ecg[-1].t[-1]
    print(f"{count} samples in {span_s / 60:.1f} min at {(count - 1) / span_s:.3f} Hz")
    print(f"{len(chunks) - len(ecg)} gaps; at most {drift_s * 1e9:.3f} ns from the strap's stamps")


if __name__ == "__main__":
    main(sys.argv[1])
