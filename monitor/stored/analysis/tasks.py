"""Work on files, in this process or in several, where no failure costs more than its own file."""

import contextlib
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from concurrent.futures import Executor, ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

from drivers.stream import SourceError
from monitor.common.errors import InputError, RunError, naming_source

_Key = TypeVar("_Key")
_Done = TypeVar("_Done")

# Less than this is done before another process has started.
_BYTES_PER_JOB = 500_000


@dataclass(frozen=True, slots=True)
class Task(Generic[_Done]):
    source: str
    work: Callable[[str], _Done]

    def __call__(self) -> _Done | InputError | RunError:
        try:
            return self.work(self.source)
        except (SourceError, InputError) as error:
            return naming_source(error, self.source)
        except RunError as error:
            return error
        except Exception as error:
            # Not even a fault of ours on one file may cost the results of the others.
            failure = self.failure(repr(error))
            failure.__cause__ = error
            return failure

    def failure(self, cause: str) -> RunError:
        return RunError(f"{self.source} could not be analysed: {cause}.")


def run_here(
    tasks: Mapping[_Key, Task[_Done]], jobs: int
) -> Generator[tuple[_Key, _Done | Exception], None, None]:
    """Each outcome as soon as it is known.

    When a process is killed, the first task that was lost is tried alone, and then the rest.
    """
    if min(jobs, len(tasks)) <= 1:
        yield from ((key, task()) for key, task in tasks.items())
        return
    waiting = list(tasks)
    alone = False
    while waiting:
        batch = waiting[:1] if alone else waiting
        try:
            with _processes(min(jobs, len(batch))) as executor:
                futures = {executor.submit(tasks[key]): key for key in batch}
                for future in as_completed(futures):
                    yield futures[future], future.result()
                    waiting.remove(futures[future])
            alone = False
        except BrokenProcessPool:
            if alone:
                lost = waiting.pop(0)
                yield lost, tasks[lost].failure("its process was ended")
            alone = not alone


@contextlib.contextmanager
def _processes(jobs: int) -> Iterator[Executor]:
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _prepare_worker)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


def _prepare_worker() -> None:
    # Ctrl-C reaches every process of a terminal; the workers then end without a traceback.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """A worker whose parent was killed would wait for work for ever."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def worthwhile_jobs(sources: Iterable[str]) -> int:
    """One for each core that this process may use, unless the files are too small for that."""
    size = 0
    for source in sources:
        try:
            # A WFDB header is small, whatever the size of its signal.
            size += _BYTES_PER_JOB // 4 if source.endswith(".hea") else Path(source).stat().st_size
        except (OSError, ValueError):
            size += _BYTES_PER_JOB // 4  # It is named with options, or without its extension.
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, min(size // _BYTES_PER_JOB, cores or 1))
