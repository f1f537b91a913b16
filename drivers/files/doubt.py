"""A file that could be read in several ways, or only with a fact that it does not state."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from urllib.parse import quote

from drivers.files.common import DoubtError, FileStream, Options, UnreadableError
from drivers.files.loaded.likeness import resembles_ecg
from drivers.stream import EcgChunk, IntervalChunk, SourceError, StoredStream

_Opener = Callable[[Options], StoredStream]
_MOST_ADVISED, _CHUNKS_JUDGED = 3, 5


@dataclass(frozen=True)
class Reading:
    words: str
    options: Options
    needs_rate: bool = False
    """It cannot be tried, as only the user knows the option `fs`."""

    @property
    def query(self) -> str:
        options = {**self.options, "fs": "RATE"} if self.needs_rate else self.options
        return "&".join(f"{name}={quote(value, ',')}" for name, value in options.items())


class AmbiguousFileError(SourceError):
    """Its sentence advises options. A window shows the cause, and offers the readings."""

    def __init__(
        self,
        sentence: str,
        cause: str = "",
        readings: Sequence[Reading] = (),
        rows: Sequence[Sequence[str]] = (),
    ) -> None:
        super().__init__(sentence)
        self.cause, self.readings, self.rows = cause, readings, rows


def weigh(doubt: DoubtError, path: Path, open_with: _Opener) -> AmbiguousFileError:
    """With those of its tries that work."""
    readings = _readings(doubt, open_with, {})
    cause = str(doubt.about(path))
    advice = ", or ".join(f"?{each.query} for {each.words}" for each in readings[:_MOST_ADVISED])
    advice += ", and so on" * (len(readings) > _MOST_ADVISED)
    sentence = f"{cause[:-1]}; add {advice}." if readings else cause
    return AmbiguousFileError(sentence, cause, readings, doubt.rows)


def _readings(doubt: DoubtError, open_with: _Opener, chosen: Options) -> list[Reading]:
    """A try may raise a further doubt, whose own tries are made too."""
    readings = []
    for options in ({**chosen, **each} for each in doubt.tries if not {*each} & {*chosen}):
        try:
            stream = open_with(options)
            is_sound = _shows_a_heart(stream)
        except DoubtError as further:
            further.tries = [] if chosen else further.tries
            readings += _readings(further, open_with, options)
        except (UnreadableError, SourceError, OSError):
            continue
        else:
            gist = stream.gist if isinstance(stream, FileStream) else ""
            named = [options[key] for key in ("member", "stream") if key in options]
            words = ": ".join([*named, gist or f"signal {options.get('column', 'as found')}"])
            readings += [Reading(words, options)] * is_sound
    if doubt.with_rate:
        where = "".join(f", {name} {value}" for name, value in chosen.items())
        readings.append(Reading(doubt.with_rate + where, chosen, needs_rate=True))
    return readings


def _shows_a_heart(stream: StoredStream) -> bool:
    """Any signal can be opened by its number, an EEG too."""
    for chunk in islice(stream.blocks(), _CHUNKS_JUDGED):
        if isinstance(chunk, EcgChunk):
            if any(resembles_ecg(lead, chunk.layout.fs_hz) for lead in chunk.samples_mv.T):
                return True
        elif isinstance(chunk, IntervalChunk):
            return True
    return False
