"""Topics, which are `hrvmon/BED/TYPE`. A bed's name stays within its one level."""

from urllib.parse import unquote

from drivers.stream import SourceError

WAVEFORM = "waveform"
"""What a monitor analyses, in the stream time of its events."""
SAMPLES = "samples"
"""What a gateway forwards, in the same form."""

_ROOT = "hrvmon"
_LONGEST_NAME = 100
_ESCAPES = {ord(sign): f"%{ord(sign):02X}" for sign in "%/+#$"}


class MalformedError(ValueError):
    """A message is not what its topic calls for, or is too large."""


def check_bed(bed: str) -> None:
    if not _is_name(bed):
        raise SourceError(
            f"On a broker, a bed's name must be 1 to {_LONGEST_NAME} printable characters, "
            f"which {bed[:_LONGEST_NAME]!r} is not."
        )


def topic_of(bed: str, kind: str) -> str:
    return f"{_ROOT}/{bed.translate(_ESCAPES)}/{kind}"


def every_bed(kind: str) -> str:
    return f"{_ROOT}/+/{kind}"


def split_topic(topic: str) -> tuple[str, str]:
    """The bed and the type. Each bed has one spelling, so that no topic can pose as another's."""
    level, _, kind = topic.removeprefix(f"{_ROOT}/").partition("/")
    bed = unquote(level)
    if not _is_name(bed) or topic_of(bed, kind) != topic:
        raise MalformedError("the topic names no bed")
    return bed, kind


def _is_name(bed: str) -> bool:
    return bool(bed.strip()) and len(bed) <= _LONGEST_NAME and bed.isprintable()
