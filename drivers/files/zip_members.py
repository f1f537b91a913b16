"""Which file of a zip is meant, and which others belong to it."""

import re
import zipfile
from pathlib import PurePosixPath

from drivers.device_text import without_controls
from drivers.files.common import DoubtError, UnreadableError, each_as, listed

_HEADER_BYTES = 1 << 20
_LITTER = re.compile(r"(^|/)(__MACOSX/|\.[^./]|thumbs\.db$|desktop\.ini$)|/$", re.IGNORECASE)
_PAPERWORK = re.compile(
    r"(^|/)((read_?me|licen[cs]e|sha\d+sums)[^/]*|info\.txt|records|annotators)$"
    r"|\.(md|pdf|html?|png|jpe?g|json|jsonl|xws|py|m|r|hrvmon-\w+)$",
    re.IGNORECASE,
)
_HEART = r"e[ck]g(_i)?|ibi|rr"


def choose(archive: zipfile.ZipFile, wanted: str | None) -> list[str]:
    """The member to open, and after it those that must lie beside it."""
    paths = {name: PurePosixPath(name.replace("\\", "/")) for name in archive.namelist()}
    paths = {name: path for name, path in paths.items() if not _LITTER.search(_slashed(name))}
    if not paths:
        raise UnreadableError("the archive holds no files")
    names = {path: name for name, path in paths.items()}

    def named_in(header: str) -> list[str]:
        """The signal files and segment headers of a WFDB header."""
        with archive.open(header) as file:
            lines = file.read(_HEADER_BYTES).decode("latin-1").splitlines()
        words = [line.split()[0] for line in lines if line.strip()[:1] not in ("", "#")][1:]
        files = (paths[header].parent / (word + end) for word in words for end in ("", ".hea"))
        return [names[file] for file in files if file in names and names[file] != header]

    member = _named(paths, wanted) if wanted else None
    if member is None:
        headers = [name for name, path in paths.items() if path.suffix == ".hea"]
        records = {paths[name].with_suffix("") for name in headers}
        parts = {part for header in headers for part in named_in(header)}
        whole = [
            name
            for name, path in paths.items()
            if name not in parts and (path.suffix == ".hea" or _stem(path) not in records)
        ]
        member = _only(paths, [n for n in whole if not _PAPERWORK.search(_slashed(n))] or whole)
    stem = _stem(paths[member])
    beside = [name for name, path in paths.items() if _stem(path) == stem]
    for _ in ("segments", "their signals"):
        headers = [name for name in dict.fromkeys(beside) if paths[name].suffix == ".hea"]
        beside += [part for header in headers for part in named_in(header)]
    return list(dict.fromkeys([member, *beside]))


def _slashed(name: str) -> str:
    return name.replace("\\", "/") or "/"


def _stem(path: PurePosixPath) -> PurePosixPath:
    return path.parent / PurePosixPath(path.name.removesuffix(".gz")).stem


def _named(paths: dict[str, PurePosixPath], wanted: str) -> str:
    if wanted in paths:
        return wanted
    key = wanted.casefold()
    found = [name for name, path in paths.items() if path.name.casefold() in (key, f"{key}.hea")]
    if len(found) != 1:
        count = "several files" if found else "no file"
        raise UnreadableError(
            f"it holds {count} {wanted!r}; name one of {_list(found or [*paths])}"
        )
    return found[0]


def _only(paths: dict[str, PurePosixPath], candidates: list[str]) -> str:
    if len(candidates) == 1:
        return candidates[0]
    # Empatica and Hexoskin give each sensor a file, named after it and nothing else.
    hearts = [name for name in candidates if re.search(_HEART, paths[name].stem, re.IGNORECASE)]
    plain = [name for name in hearts if re.fullmatch(_HEART, paths[name].stem, re.IGNORECASE)]
    if len(hearts) == len(plain) == 1:
        return plain[0]
    ordered = list(dict.fromkeys([*hearts, *candidates])) or [*paths]
    raise DoubtError(f"it holds several files ({_list(ordered)})", each_as("member", ordered))


def _list(names: list[str]) -> str:
    return listed([without_controls(name) for name in names])
