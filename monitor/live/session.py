"""Runs every bed's source and pipeline in one asyncio loop, off the caller's thread."""

import asyncio
import contextlib
import logging
import threading
from collections.abc import Callable, Coroutine, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from drivers.loop import run_in_selector_loop
from drivers.oximetry import Oximetry
from drivers.reconnect import cancel_and_wait
from drivers.recording.reader import Recording
from drivers.replay import Replay
from drivers.stream import Source, SourceError
from monitor.bed.long_window import timing_of
from monitor.bed.oxygen import recorded_oximetry
from monitor.bed.pacing import Pacing
from monitor.bed.phases.guide import Guide
from monitor.bed.pipeline import Pipeline
from monitor.common.alarm_catalogue import ALARMS
from monitor.common.errors import InputError, RunError
from monitor.common.events import AlarmEvent, Event, MarkerEvent, StatusEvent, Update
from monitor.live.follower import Follower
from monitor.live.mailbox import Mailbox
from monitor.live.vigil import MAY_SLEEP, Vigil, kept_awake
from monitor.live.warm_up import Preparation
from monitor.settings.model import Settings

logger = logging.getLogger(__name__)

# About a minute of 20 ms packets.
_UPDATES_PER_BED = 3000
# A file waits while an output is this far behind, as its blocks can be megabytes each.
_REPLAY_BACKLOG_PER_BED = 8
_LOOK_S = 0.5


@dataclass(frozen=True, slots=True)
class RunOptions:
    every_s: float = 1.0
    duration_s: float | None = None
    lead: str | None = None
    exercise: bool = False
    beds_at_once: int | None = None
    """Bounds open files and memory where nothing is paced by a clock."""


class Session:
    """Subscribe the outputs, then `start`. It ends when all sources have ended, or on `stop`."""

    def __init__(self, sources: Sequence[Source], settings: Settings, options: RunOptions) -> None:
        self.sources = dict(zip(_distinct([s.bed for s in sources]), sources, strict=True))
        self.beds = list(self.sources)
        self.failures: list[Exception] = []
        self.options = options
        self.source_texts: dict[str, str] = {}
        """By bed, its source as the user named it."""
        self.recording_paths: dict[str, Path] = {}
        """By bed, once the recorder has made its file."""
        self._settings = settings
        self._guides: dict[str, Guide] = {}
        self._ends_t = dict.fromkeys(self.beds, options.duration_s)
        self._replay_backlog = _REPLAY_BACKLOG_PER_BED * (options.beds_at_once or len(self.beds))
        self._mailboxes: list[Mailbox] = []
        self._recorders: list[Mailbox] = []
        self._screens: list[Mailbox] = []
        self._overflowed: set[Mailbox] = set()
        self._workers: list[threading.Thread] = []
        self._companions: list[Callable[[], Coroutine[Any, Any, None]]] = []
        self._pipelines: dict[str, Pipeline] = {}
        self._followers: dict[str, Follower] = {}
        """Of the beds that are running."""
        self._ended: set[str] = set()
        self._devices = [bed for bed, source in self.sources.items() if source.is_device]
        self._may_sleep = threading.Event()
        self._tasks: list[asyncio.Task[None]] = []
        self._loop: asyncio.AbstractEventLoop | None = None
        self._preparation = Preparation(settings, self._explain_compiling)
        self._stopping = threading.Event()
        self._done = threading.Event()

    def subscribe(
        self, *, curves: bool = False, records: bool = False, capacity: int | None = None
    ) -> Mailbox:
        """A mailbox for every update. It is closed when the session ends.

        One that `records` gets a device's samples at once, even while they wait for the compiler.
        """
        mailbox = Mailbox(capacity or _UPDATES_PER_BED * len(self.beds), self._replay_backlog)
        self._mailboxes.append(mailbox)
        if curves:
            self._screens.append(mailbox)
        if records:
            self._recorders.append(mailbox)
        return mailbox

    def add_worker(self, name: str, mailbox: Mailbox, consume: Callable[[], None]) -> None:
        """Run an output in a thread of its own; the session ends only after `consume` returns."""

        def work() -> None:
            try:
                consume()
            except Exception as error:
                logger.debug("%s failed", name, exc_info=True)
                self.failures.append(RunError(f"The {name} failed: {error}"))
                for bed in self.beds:
                    self.report(bed, str(self.failures[-1]), problem=True)
            finally:
                mailbox.abandon()

        self._workers.append(threading.Thread(target=work, name=name, daemon=True))

    def add_companion(self, work: Callable[[], Coroutine[Any, Any, None]]) -> None:
        """Run this beside the sources, on their thread, until they have ended."""
        self._companions.append(work)

    def hear_oximeter(self, bed: str, reading: Oximetry) -> None:
        """For a companion."""
        if pipeline := self._pipelines.get(bed):
            pipeline.hear_oximeter(reading)

    def guide(self, bed: str, guide: Guide) -> None:
        """Conduct a test on the bed."""
        self._guides[bed] = guide

    def end_at(self, bed: str, t: float) -> None:
        """End the bed's stream at this time, unless the duration ends it sooner."""
        self._ends_t[bed] = min(t, self._ends_t[bed] or t)

    def start(self) -> None:
        for worker in self._workers:
            worker.start()
        threading.Thread(target=self._run, name="acquisition", daemon=True).start()

    def stop(self) -> None:
        """Ask the sources to end. Safe from any thread or signal handler, and more than once."""
        if self._stopping.is_set():
            return
        self._stopping.set()
        if self._loop:
            with contextlib.suppress(RuntimeError):  # the loop has closed
                self._loop.call_soon_threadsafe(self._cancel)

    def wait(self, timeout_s: float | None = None) -> bool:
        """Whether the sources have ended and the workers have finished."""
        return self._done.wait(timeout_s)

    def report(self, bed: str, detail: str, *, problem: bool = False) -> None:
        """Tell every output of something that happened to a bed. Safe from any thread."""
        pipeline = self._pipelines.get(bed)
        event = StatusEvent(bed, 0.0, "connecting", detail, problem=problem)
        if pipeline:
            event = pipeline.notice(detail, problem=problem)
        self.announce(event)

    def mark(self, bed: str, text: str) -> None:
        """Set a marker at the bed's present moment. Safe from any thread."""
        self.announce(MarkerEvent(bed, self.now_t(bed), text))

    def set_alarm(self, bed: str, name: str, active: bool, detail: str | None = None) -> None:
        """Raise or clear an alarm whose cause lies in an output. Safe from any thread."""
        self.announce(AlarmEvent(bed, self.now_t(bed), name, active, ALARMS[name].priority, detail))

    def take_baseline(self, bed: str) -> None:
        """Make the bed's last minutes what later indices are compared with."""
        if pipeline := self._pipelines.get(bed):
            pipeline.want_baseline()

    def set_up(self, bed: str, change: Callable[[Pipeline], Update]) -> None:
        """Make a change between two of the bed's chunks, if it is running. Safe from any thread."""

        def make() -> None:
            if bed in self._followers:
                self._publish(change(self._pipelines[bed]))

        if self._loop:
            with contextlib.suppress(RuntimeError):  # the loop has closed
                self._loop.call_soon_threadsafe(make)

    def announce(self, event: Event) -> None:
        """Give every output an event that did not come of a chunk. Safe from any thread."""
        self._publish(Update(event.bed, None, [event]))

    def recording(self, bed: str) -> Recording | None:
        """What has been recorded of the bed so far, if it can be read."""
        with contextlib.suppress(KeyError, SourceError):
            return Recording(self.recording_paths[bed])
        return None

    def now_t(self, bed: str) -> float:
        pipeline = self._pipelines.get(bed)
        return pipeline.now_t if pipeline else 0.0

    def _run(self) -> None:
        try:
            with contextlib.ExitStack() as stack:
                if self._devices:
                    screen_too = bool(self._screens)
                    stack.enter_context(kept_awake(self._may_sleep.set, screen_too=screen_too))
                self._preparation.start()
                run_in_selector_loop(self._follow_all())
        except Exception as error:
            logger.debug("acquisition failed", exc_info=True)
            self.failures.append(RunError(f"Monitoring failed: {error!r}"))
        finally:
            for mailbox in self._mailboxes:
                mailbox.close()
            if not self._stopping.is_set():
                self._preparation.join()
            for worker in self._workers:
                worker.join()
            self._done.set()

    def _explain_compiling(self, detail: str) -> None:
        logger.warning(detail)
        for screen in self._screens:
            for bed in self.beds:
                screen.put(Update(bed, None, [StatusEvent(bed, 0.0, "connecting", detail)]))

    async def _follow_all(self) -> None:
        turn = asyncio.Semaphore(self.options.beds_at_once or len(self.beds))
        vigil = Vigil(self._tell_of_stall)

        async def follow_in_turn(bed: str) -> None:
            async with contextlib.nullcontext() if self.sources[bed].is_device else turn:
                await self._follow(bed, vigil)

        self._tasks = [asyncio.create_task(follow_in_turn(bed)) for bed in self.beds]
        companions = [asyncio.create_task(work()) for work in self._companions]
        self._loop = asyncio.get_running_loop()
        if self._stopping.is_set():
            self._cancel()
        ended = asyncio.gather(*self._tasks, return_exceptions=True)
        while self._devices and not (await asyncio.wait([ended], timeout=_LOOK_S))[0]:
            vigil.look()
            self._tell_of_sleep()
        outcomes = await ended
        if companions:
            await cancel_and_wait(*companions)
        for outcome in outcomes:
            if isinstance(outcome, Exception):
                raise outcome

    def _tell_of_stall(self, sentence: str) -> None:
        for bed in self._devices:
            if bed in self._followers:
                self.report(bed, sentence, problem=True)

    def _tell_of_sleep(self) -> None:
        """Once there is a patient to miss."""
        beds = [bed for bed, each in self._followers.items() if each.has_signal]
        if beds and self._may_sleep.is_set():
            self._may_sleep.clear()
            self.report(beds[0], MAY_SLEEP)

    def _cancel(self) -> None:
        for task in self._tasks:
            # A second cancellation would interrupt a driver while it releases its device.
            if not task.cancelling():
                task.cancel()

    async def _follow(self, bed: str, vigil: Vigil) -> None:
        source = self.sources[bed]
        stored = source.stored if isinstance(source, Replay) else None
        pipeline = self._pipelines[bed] = Pipeline(
            bed,
            self._settings,
            self.options.every_s,
            curves=bool(self._screens),
            exercise=self.options.exercise,
            timing=timing_of(source),
            guide=self._guides.get(bed),
            pacing=Pacing.recorded_in(stored) if stored else None,
            oximetry=recorded_oximetry(stored),
        )
        follower = self._followers[bed] = Follower(
            bed,
            source,
            pipeline,
            self.options.lead,
            self._preparation,
            vigil,
            self._publish,
            self._outputs_caught_up,
        )
        failure: Exception | None = None
        end_t = None
        try:
            end_t = await follower.run(self._ends_t[bed], lambda: self._may_wait_for(bed))
        except (SourceError, InputError) as error:
            failure = error
        except Exception as error:
            logger.debug("%s failed", bed, exc_info=True)
            failure = RunError(f"Monitoring of {bed} failed: {error!r}")
        finally:
            del self._followers[bed]
            self._ended.add(bed)
            if follower.is_missing:
                failure = failure or SourceError(follower.problem)
            if failure:
                self.failures.append(failure)
            self._publish(pipeline.finish(end_t, str(failure) if failure else None))

    def _may_wait_for(self, bed: str) -> bool:
        """While another bed keeps the monitor running. An unnamed strap could be anyone's later."""
        missing = {name for name, follower in self._followers.items() if follower.is_missing}
        is_named = self.source_texts.get(bed, "").partition("?")[0].strip() != "ble:"
        return is_named and bool(set(self.beds) - self._ended - missing - {bed})

    async def _outputs_caught_up(self) -> None:
        while any(mailbox.backlog > self._replay_backlog for mailbox in self._mailboxes):
            await asyncio.sleep(0.002)

    def _publish(self, update: Update, *, recorders: bool = True, others: bool = True) -> None:
        for mailbox in self._mailboxes:
            is_wanted = recorders if mailbox in self._recorders else others
            if not is_wanted or mailbox.put(update):
                continue
            if mailbox not in self._overflowed:
                self._overflowed.add(mailbox)
                detail = "An output could not keep up, and has lost data."
                logger.warning(detail)
                self.report(update.bed, detail, problem=True)


def _distinct(names: Sequence[str]) -> list[str]:
    """Number repeated names, as files of two folders can share a stem."""
    taken: dict[str, None] = {}
    for name in names:
        candidate, count = name, 1
        while candidate in taken:
            count += 1
            candidate = f"{name}-{count}"
        taken[candidate] = None
    return list(taken)
