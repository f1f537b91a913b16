"""Many files, in several processes, with a progress bar."""

import contextlib
import functools
from collections.abc import Iterator, Sequence

from monitor.common.progress import progress_bar, shown, with_progress
from monitor.stored.analysis.plan import Plan
from monitor.stored.analysis.result import Result, analyze_source
from monitor.stored.analysis.tasks import Task, run_here, worthwhile_jobs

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
