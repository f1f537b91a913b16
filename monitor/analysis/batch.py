"""Many files, in several processes, with a progress bar."""

import contextlib
import multiprocessing
import os
import signal
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

from drivers.stream import SourceError
from monitor.analysis.plan import Plan
from monitor.analysis.result import Result, Watch, analyze_source
from monitor.errors import InputError, RunError
from monitor.export.progress import with_progress

Outcome = Result | Exception

# Less than this is done before another process has started.
_BYTES_PER_JOB = 500_000
# A process may take a gigabyte for a week of beats.
_MOST_JOBS = 8


def analyze_all(sources: Sequence[str], plan: Plan, jobs: int | None = None) -> Iterator[Outcome]:
    """A result or a failure for each source, in their order. The bar is gone while one is shown."""
    jobs = min(jobs or _worthwhile_jobs(sources), len(sources))
    if len(sources) == 1:
        yield _attempt(sources[0], plan, with_progress)
        return
    outcomes = _in_processes(sources, plan, jobs) if jobs > 1 else _in_turn(sources, plan)
    console = Console(stderr=True)
    columns = "Analysing", BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    bar = Progress(*columns, console=console, transient=True, redirect_stdout=False)
    task = bar.add_task("", total=len(sources))
    with contextlib.closing(outcomes):
        for _ in sources:
            with bar if console.is_terminal else contextlib.nullcontext():
                outcome = next(outcomes)
                bar.advance(task)
            yield outcome


def _attempt(source: str, plan: Plan, watch: Watch | None = None) -> Outcome:
    try:
        return analyze_source(source, plan, watch)
    except (SourceError, InputError) as error:
        is_named = Path(source).name in str(error)
        return InputError(str(error) if is_named else f"{source}: {error}")
    except Exception as error:
        # Not even a fault of ours on one file may cost the results of the others.
        failure = RunError(f"{source} could not be analysed: {error!r}.")
        failure.__cause__ = error
        return failure


def _in_turn(sources: Sequence[str], plan: Plan) -> Generator[Outcome, None, None]:
    return (_attempt(source, plan) for source in sources)


def _in_processes(sources: Sequence[str], plan: Plan, jobs: int) -> Generator[Outcome, None, None]:
    """When a process is killed, the first file that was lost is tried alone, and then the rest."""
    done = 0
    alone = False
    while done < len(sources):
        batch = sources[done : done + 1] if alone else sources[done:]
        try:
            with _submitted(batch, plan, jobs) as futures:
                for future in futures:
                    yield future.result()
                    done += 1
            alone = False
        except BrokenProcessPool:
            if alone:
                yield RunError(f"{sources[done]} could not be analysed: its process was ended.")
                done += 1
            alone = not alone


@contextlib.contextmanager
def _submitted(sources: Sequence[str], plan: Plan, jobs: int) -> Iterator[list[Future[Outcome]]]:
    # Ctrl-C reaches every process of a terminal; the workers then end without a traceback.
    quietly = signal.SIGINT, signal.SIG_DFL
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(jobs, context, initializer=signal.signal, initargs=quietly)
    try:
        yield [pool.submit(_attempt, source, plan) for source in sources]
    finally:
        pool.shutdown(cancel_futures=True)


def _worthwhile_jobs(sources: Sequence[str]) -> int:
    size = 0
    for source in sources:
        with contextlib.suppress(OSError, ValueError):
            # A WFDB header is small, whatever the size of its signal.
            size += _BYTES_PER_JOB // 4 if source.endswith(".hea") else Path(source).stat().st_size
    return max(1, min(size // _BYTES_PER_JOB, os.cpu_count() or 1, _MOST_JOBS))
