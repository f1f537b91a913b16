"""Many files, in several processes, with a progress bar."""

import contextlib
import functools
from collections.abc import Iterator, Sequence

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

from monitor.analysis.plan import Plan
from monitor.analysis.result import Result, analyze_source
from monitor.analysis.tasks import Task, run_here, worthwhile_jobs
from monitor.export.progress import with_progress

Outcome = Result | Exception

# A process may take a gigabyte for a week of beats.
_MOST_JOBS = 8


def analyze_all(sources: Sequence[str], plan: Plan, jobs: int | None = None) -> Iterator[Outcome]:
    """A result or a failure for each source, in their order. The bar is gone while one is shown."""
    if len(sources) == 1:
        yield Task(sources[0], functools.partial(analyze_source, plan=plan, watch=with_progress))()
        return
    work = functools.partial(analyze_source, plan=plan)
    tasks = {place: Task(source, work) for place, source in enumerate(sources)}
    finished: dict[int, Outcome] = {}
    bar = progress_bar()
    counter = bar.add_task("Analysing", total=len(sources))
    jobs = jobs or min(worthwhile_jobs(sources), _MOST_JOBS)
    with contextlib.closing(run_here(tasks, jobs)) as outcomes:
        for place in tasks:
            with shown(bar):
                while place not in finished:
                    finished.update([next(outcomes)])
                    bar.advance(counter)
            yield finished.pop(place)


def progress_bar() -> Progress:
    """A count of files, on standard error, that leaves no trace."""
    columns = "{task.description}", BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    return Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)


def shown(bar: Progress) -> contextlib.AbstractContextManager[object]:
    """On a terminal only."""
    return bar if bar.console.is_terminal else contextlib.nullcontext()
