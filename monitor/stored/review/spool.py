"""A packed copy of a file's ECG, since files can be read only from their start."""

import bisect
import itertools
import tempfile
import threading
from collections.abc import Iterator

from drivers.chunks import Signal, span
from drivers.recording import codec
from drivers.stream import EcgChunk, Gap


class Spool:
    """It lies in a temporary file that has no name, so not even a crash leaves it behind.

    One thread may add while another reads.
    """

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115 - until `close`
        self._lock = threading.Lock()
        self._spans: list[tuple[float, float]] = []
        self._offsets = [0]

    def add(self, chunk: EcgChunk | Gap) -> None:
        """Raises `OSError` if there is no room."""
        data = codec.pack_signal([chunk])
        with self._lock:
            self._file.seek(self._offsets[-1])
            written = 0
            while written < len(data):
                written += self._file.write(data[written:])
            self._spans.append(span(chunk))
            self._offsets.append(self._offsets[-1] + len(data))

    def signal(self, t: float, end_t: float) -> Iterator[Signal]:
        """The whole chunks that reach into the stretch."""
        with self._lock:
            first = bisect.bisect_left(self._spans, t, key=lambda span: span[1])
            stop = bisect.bisect_right(self._spans, end_t, key=lambda span: span[0])
            rows = []
            for offset, end in itertools.pairwise(self._offsets[first : stop + 1]):
                self._file.seek(offset)
                rows.append(self._file.read(end - offset))
        for data in rows:
            yield from codec.unpack_signal(data)

    def close(self) -> None:
        with self._lock:
            self._file.close()
            self._spans, self._offsets = [], [0]
