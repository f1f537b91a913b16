"""One connection to a stream. Every call here blocks, so none is for the acquisition loop."""

import contextlib
from typing import Any

import numpy as np

from drivers.device_text import printable
from drivers.lsl.description import Channel, Description
from drivers.lsl.library import load_pylsl
from drivers.reconnect import LinkError
from drivers.stream import FloatArray, SourceError

# Always waited out, since a second stream of the name may be the slower to answer.
SEARCH_S = 1.0
_ANSWER_S = 3.0
_PULL_S = 0.02
_MOST_SAMPLES = 1024
_MOST_CHANNELS = 4096
_BUFFER_S = 60


class Inlet:
    """pylsl's errors are not chained: they would carry its inlet, slow to destroy, to the loop."""

    def __init__(self, name: str, source_id: str | None) -> None:
        self._pylsl = load_pylsl()
        self._name = name
        self._source_id = source_id
        self._inlet: Any = None

    def find(self) -> Description:
        with contextlib.suppress(RuntimeError):
            info = self._search()
            if info.channel_count() > _MOST_CHANNELS:
                raise SourceError(f"The LSL stream {self._name!r} has too many channels to follow.")
            if info.channel_format() in (self._pylsl.cf_string, 0) or not info.channel_count():
                return Description("", 0.0, False, ())
            # liblsl's own recovery would hide the loss of the stream.
            self._inlet = self._pylsl.StreamInlet(info, _BUFFER_S, recover=False, as_numpy=True)
            return _described(self._inlet.info(_ANSWER_S))
        raise self._no_answer()

    def subscribe(self) -> None:
        with contextlib.suppress(RuntimeError):
            self._inlet.open_stream(_ANSWER_S)
            return
        raise self._no_answer()

    def pull(self) -> tuple[FloatArray, FloatArray]:
        """A row a sample, and the sender's stamp of each in seconds. There may be none."""
        with contextlib.suppress(RuntimeError):
            values, stamps_s = self._inlet.pull_chunk(_PULL_S, _MOST_SAMPLES)
            with np.errstate(invalid="ignore"):
                return values.astype(np.float64), stamps_s
        raise LinkError(f"The LSL stream {self._name!r} has gone; check the program that sends it.")

    def close(self) -> None:
        self._inlet = None

    def _search(self) -> Any:
        # liblsl's search by name cannot take a name with a quotation mark.
        found = [
            info
            for info in self._pylsl.resolve_streams(SEARCH_S)
            if info.name() == self._name and self._source_id in (None, info.source_id())
        ]
        if not found:
            which = "" if self._source_id is None else f" with the id {self._source_id!r}"
            raise LinkError(
                f"No LSL stream named {self._name!r}{which} was found; start the program that "
                "sends it, and check the name."
            )
        if len(found) > 1:
            ids = ", ".join(sorted(repr(printable(info.source_id())) for info in found))
            raise SourceError(
                f"{len(found)} LSL streams are named {self._name!r}; rename one, or add ?id= "
                f"with its source id ({ids})."
            )
        return found[0]

    def _no_answer(self) -> LinkError:
        return LinkError(f"The LSL stream {self._name!r} does not answer; check the firewall.")


def _described(info: Any) -> Description:
    """A description may list more or fewer channels than the stream has."""
    desc = info.desc()
    channels, node = [], desc.child("channels").child("channel")
    for _ in range(info.channel_count()):
        channels.append(Channel(*(_text(node, name) for name in ("label", "unit", "type"))))
        node = node.next_sibling("channel")
    maker = desc.child("acquisition")
    return Description(
        printable(info.type()),
        info.nominal_srate(),
        True,
        tuple(channels),
        f"{_text(maker, 'manufacturer')} {_text(maker, 'model')}".strip(),
        _text(desc.child("hrvmon"), "origin"),
    )


def _text(node: Any, name: str) -> str:
    return printable(node.child_value(name))
