"""Gathers a stream's chunks into numbered waveform messages."""

import dataclasses
import itertools
from collections.abc import Iterable, Iterator

from drivers.chunks import Signal, joined, part
from drivers.device_text import printable
from drivers.mqtt.limits import MOST_CHUNKS, MOST_VALUES
from drivers.mqtt.waveform import Packet, pack
from drivers.origin import Origin
from drivers.stream import Chunk, EcgChunk, IntervalChunk


class Batcher:
    def __init__(self, run: str, *, relayed: bool = False) -> None:
        self._run = run
        self._relayed = relayed
        self._sequence = itertools.count()
        self._chunks: list[Chunk] = []
        self._qrs_t: list[float] = []

    def add(self, chunk: Chunk, qrs_t: Iterable[float] = ()) -> None:
        if not isinstance(chunk, EcgChunk | IntervalChunk) or len(chunk.t):
            self._chunks.append(chunk)
        self._qrs_t += qrs_t

    def take(self, origin: Origin, *, last: bool = False) -> list[bytes]:
        """The payloads for all that has been added."""
        batches = list(_batches(_pieces(self._chunks))) or ([[]] if last else [])
        # Sightings only mark the newest trace, and a fast replay has more than a message holds.
        qrs_t, self._chunks, self._qrs_t = self._qrs_t[-MOST_CHUNKS:], [], []
        packets = [
            Packet(self._run, next(self._sequence), origin, batch, relayed=self._relayed)
            for batch in batches
        ]
        if packets:
            packets[-1] = packets[-1]._replace(qrs_t=qrs_t, last=last)
        return [pack(packet) for packet in packets]


def _pieces(chunks: list[Chunk]) -> Iterator[tuple[Chunk, int]]:
    """The stream in as few chunks as each fit a message, with the number of their values."""
    for is_signal, group in itertools.groupby(chunks, lambda chunk: isinstance(chunk, Signal)):
        run = list(group)
        for chunk in joined(c for c in run if isinstance(c, Signal)) if is_signal else run:
            if not isinstance(chunk, EcgChunk | IntervalChunk):
                yield chunk, 0
                continue
            columns = 2
            if isinstance(chunk, EcgChunk):
                chunk, columns = _with_plain_names(chunk), 1 + len(chunk.layout.lead_names)
            rows = MOST_VALUES // columns
            for start in range(0, len(chunk.t), rows):
                piece = part(chunk, slice(start, start + rows))
                yield piece, columns * len(piece.t)


def _with_plain_names(chunk: EcgChunk) -> EcgChunk:
    """A file may name its leads with anything, which a receiver would refuse."""
    names = tuple(map(printable, chunk.layout.lead_names))
    return EcgChunk(chunk.t, chunk.samples_mv, dataclasses.replace(chunk.layout, lead_names=names))


def _batches(pieces: Iterable[tuple[Chunk, int]]) -> Iterator[list[Chunk]]:
    batch: list[Chunk] = []
    total = 0
    for chunk, values in pieces:
        if total + values > MOST_VALUES or len(batch) == MOST_CHUNKS:
            yield batch
            batch, total = [], 0
        batch.append(chunk)
        total += values
    if batch:
        yield batch
