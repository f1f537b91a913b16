"""WFDB headers that bend the format, as those of the PhysioNet Challenges do."""

import codecs
import contextlib
import re
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from drivers.files.common import UNKNOWN_DATE
from drivers.files.dates import stated_start

# WFDB takes a time of one or two parts for seconds, or minutes and seconds.
_SHORT_TIME = re.compile(r"([0-5]?\d:)?[0-5]?\d(\.\d{1,6})?( \d\d?/\d\d?/\d{4})?")
_FULL_TIME = re.compile(r"\d\d?:\d\d?:\d\d?(\.\d{1,6})?(?P<date> \d\d?/\d\d?/\d{4})?")


@contextlib.contextmanager
def standard_record(name: str, signal_files: Sequence[str] = ()) -> Iterator[str]:
    """A name under which the wfdb package can read the record and these files of it.

    The package reads headers only from disk, and looks for the signals beside them.
    """
    header = Path(f"{name}.hea")
    content = header.read_bytes()
    mended = _mended(content)
    if mended == content:
        yield name
        return
    with tempfile.TemporaryDirectory(prefix="hrvmon-", ignore_cleanup_errors=True) as folder:
        Path(folder, header.name).write_bytes(mended)
        for file in set(signal_files) - {header.name}:
            with contextlib.suppress(OSError):
                Path(folder, file).symlink_to(header.with_name(file))
            # Windows keeps links for administrators, and Wine only claims to make them.
            if not Path(folder, file).exists():
                shutil.copyfile(header.with_name(file), Path(folder, file))
        yield str(Path(folder, header.stem))


def _mended(content: bytes) -> bytes:
    lines = content.removeprefix(codecs.BOM_UTF8).decode("latin-1").split("\n")
    at = next((i for i, line in enumerate(lines) if line.strip()[:1] not in ("", "#")), None)
    if at is None:
        return content
    fields = lines[at].split()
    if "/" in fields[0]:  # The headers of its segments would be left behind.
        return content
    standard = [re.sub(r"[^-\w]", "_", fields[0], flags=re.ASCII), *fields[1:4]]
    standard += _standard_start(" ".join(fields[4:])).split()
    if standard != fields:
        lines[at] = " ".join(standard)
    # The package drops what is not ASCII, and would take µV for V.
    mended = re.sub("/(\xc2?\xb5|\xce\xbc)V", "/uV", "\n".join(lines))
    return mended.encode("latin-1")


def _standard_start(text: str) -> str:
    if _SHORT_TIME.fullmatch(text):
        return text
    start = stated_start(text)
    if start is None:
        return ""
    is_dated = start.date() != UNKNOWN_DATE
    if (found := _FULL_TIME.fullmatch(text)) and bool(found["date"]) == is_dated:
        return text
    return f"{start:%H:%M:%S.%f} {start.day}/{start.month}/{start.year:04}"
