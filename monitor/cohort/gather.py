"""Measures every recording of a manifest, or takes it from the cache."""

import contextlib
import dataclasses
import functools
import os
import statistics
from pathlib import Path
from typing import NamedTuple

from rich.progress import Progress

from monitor.cohort import cluster
from monitor.cohort.cache import Cache
from monitor.cohort.choice import without_accounts
from monitor.cohort.fingerprint import content_digest, result_key
from monitor.cohort.manifest import Entry, Manifest
from monitor.cohort.measure import Measurement, measure
from monitor.common.errors import InputError
from monitor.settings.model import Settings
from monitor.stored.analysis.plan import Plan
from monitor.stored.analysis.tasks import Task, run_here, worthwhile_jobs


class Workers(NamedTuple):
    jobs: int | None = None
    scheduler: str | None = None


class Recording(NamedTuple):
    entry: Entry
    content: str
    """Its digest."""
    phases: Measurement


class Exclusion(NamedTuple):
    entry: Entry
    reason: str
    is_ours: bool
    """The run failed, not the file."""


class Gathered(NamedTuple):
    recordings: list[Recording]
    excluded: list[Exclusion]
    from_cache: int


def gather(
    manifest: Manifest, plan: Plan, settings: Settings, workers: Workers, bar: Progress
) -> Gathered:
    cache = Cache()
    contents: dict[int, str] = {}
    keys: dict[int, str] = {}
    failures: dict[int, Exception] = {}
    tasks: dict[str, Task[Measurement]] = {}
    outcomes: dict[str, Measurement | Exception] = {}
    for entry in bar.track(manifest.entries, description="Checking"):
        content = _content(entry)
        if isinstance(content, Exception):
            failures[entry.line] = content
            continue
        own_plan = plan if entry.start is None else dataclasses.replace(plan, start=entry.start)
        key = keys[entry.line] = result_key(content, own_plan)
        contents[entry.line] = content
        if kept := cache.get(key):
            outcomes[key] = kept
        else:
            work = functools.partial(measure, plan=own_plan, settings=settings, content=content)
            tasks.setdefault(key, Task(entry.source, work))
    from_cache = sum(key in outcomes for key in keys.values())
    outcomes |= _run(tasks, workers, cache, bar)

    gathered = Gathered([], [], from_cache)
    for entry in manifest.entries:
        outcome = failures.get(entry.line) or outcomes[keys[entry.line]]
        if isinstance(outcome, Exception):
            reason = _without_folder(str(outcome), manifest.path)
            gathered.excluded.append(Exclusion(entry, reason, not isinstance(outcome, InputError)))
        elif lacking := _why_empty(outcome):
            gathered.excluded.append(Exclusion(entry, f"No index has a value: {lacking}.", False))
        else:
            gathered.recordings.append(Recording(entry, contents[entry.line], outcome))
    return gathered


def _content(entry: Entry) -> str | Exception:
    if not entry.source:
        return InputError("The manifest names no file.")
    return Task(entry.source, content_digest)()


def _run(
    tasks: dict[str, Task[Measurement]], workers: Workers, cache: Cache, bar: Progress
) -> dict[str, Measurement | Exception]:
    outcomes: dict[str, Measurement | Exception] = {}
    with contextlib.ExitStack() as stack:
        if workers.scheduler is None:
            jobs = workers.jobs or worthwhile_jobs(task.source for task in tasks.values())
            running = run_here(tasks, jobs)
        else:
            client = stack.enter_context(cluster.connected(workers.scheduler))
            running = cluster.run_on_cluster(tasks, client)
        stack.enter_context(contextlib.closing(running))
        for key, outcome in bar.track(running, len(tasks), description="Analysing"):
            outcomes[key] = outcome
            if not isinstance(outcome, Exception):
                cache.put(key, outcome)
    return outcomes


def _why_empty(measurement: Measurement) -> str | None:
    """The commonest reason, if no phase has any index but an account of its data."""
    reasons = []
    for phase in measurement.values():
        for key in without_accounts(list(phase.indices)):
            if phase.indices[key] is not None:
                return None
            reasons.append(phase.missing[key])
    return statistics.mode(reasons)


def _without_folder(text: str, manifest: Path) -> str:
    """A report that is passed on should not tell where on its author's machine the files are."""
    folder = manifest.absolute().parent
    return text if folder == folder.parent else text.replace(f"{folder}{os.sep}", "")
