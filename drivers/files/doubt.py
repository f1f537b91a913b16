"""A file that could be read in several ways, or only with a fact that it does not state."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from urllib.parse import quote

from drivers.files.common import FileStream, UnreadableError
from drivers.stream import SourceError, StoredStream

Options = Mapping[str, str]
_MOST_TRIED, _MOST_ADVISED = 12, 3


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


class DoubtError(UnreadableError):
    """`tries` are options that may settle it. With `with_rate`, so may a rate, for such data."""

    def __init__(self, cause: str, tries: Iterable[Options] = (), with_rate: str = "") -> None:
        super().__init__(cause)
        self.tries, self.with_rate = list(islice(tries, _MOST_TRIED)), with_rate
        self.rows: Sequence[Sequence[str]] = ()
        """The first of a table."""

    def weighed(self, path: Path, open_with: Callable[[Options], StoredStream]) -> SourceError:
        """With those of the tries that work."""
        readings = self._readings(open_with, {})
        cause = str(UnreadableError(self).about(path))
        advice = ", or ".join(f"?{r.query} for {r.words}" for r in readings[:_MOST_ADVISED])
        advice += ", and so on" * (len(readings) > _MOST_ADVISED)
        sentence = f"{cause[:-1]}; add {advice}." if readings else cause
        return AmbiguousFileError(sentence, cause, readings, self.rows)

    def _readings(
        self, open_with: Callable[[Options], StoredStream], chosen: Options
    ) -> list[Reading]:
        readings = []
        for options in ({**chosen, **each} for each in self.tries):
            try:
                stream = open_with(options)
            except DoubtError as further:
                if chosen:
                    further.tries = []
                readings += further._readings(open_with, options)
            except (UnreadableError, SourceError):
                continue
            else:
                gist = stream.gist if isinstance(stream, FileStream) else ""
                readings.append(Reading(gist or ", ".join(options.values()), options))
        return readings + [Reading(self.with_rate, chosen, needs_rate=True)] * bool(self.with_rate)
