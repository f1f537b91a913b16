"""Progress bars for a terminal: over one stored stream, and over many files."""

import contextlib
from collections.abc import Iterator

from rich.console import Console
from rich.progress import (
    BarColumn,
    MofNCompleteColumn,
    Progress,
    TaskProgressColumn,
    TextColumn,
    TimeRemainingColumn,
)

from drivers.stream import Chunk, EcgChunk, IntervalChunk


def with_progress(chunks: Iterator[Chunk], duration_s: float | None, label: str) -> Iterator[Chunk]:
    """Pass the chunks on. The bar is on standard error, on a terminal only, and leaves no trace."""
    console = Console(stderr=True)
    if not console.is_terminal:
        yield from chunks
        return
    text = TextColumn("{task.description}", markup=False)
    columns = (text, BarColumn(), TaskProgressColumn(), TimeRemainingColumn())
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as progress:
        task = progress.add_task(label, total=duration_s)
        for chunk in chunks:
            if isinstance(chunk, EcgChunk | IntervalChunk) and len(chunk.t):
                progress.update(task, completed=chunk.t[-1])
            yield chunk


def progress_bar() -> Progress:
    """A count of files, on standard error, that leaves no trace."""
    columns = "{task.description}", BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    return Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)


def shown(bar: Progress) -> contextlib.AbstractContextManager[object]:
    """On a terminal only."""
    return bar if bar.console.is_terminal else contextlib.nullcontext()
