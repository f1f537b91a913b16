import subprocess
import sys
import threading

from monitor.live import warm_up
from monitor.settings.model import Settings


def test_a_long_preparation_says_that_alarms_wait_and_when_it_is_ready(monkeypatch):
    said, noticed = [], threading.Event()

    def explain(words):
        said.append((words, preparation.is_done))
        noticed.set()

    monkeypatch.setattr(warm_up, "_NOTICE_S", 0.0)
    monkeypatch.setattr(warm_up, "warm_up", lambda _: noticed.wait(60))
    preparation = warm_up.Preparation(Settings(), explain)
    preparation.start()
    preparation.join()
    assert [(words.split(":")[0], is_done) for words, is_done in said] == [
        ("No alarms yet", False),
        ("The signal processing is ready.", True),
    ]


def test_nothing_is_left_to_compile_while_a_patient_is_watched(data):
    """In a process of its own, where no other test has loaded a kernel."""
    script = f"""
from drivers.sources import open_stored
from kernels.cache import KernelCache
from monitor.bed.pipeline import Pipeline
from monitor.live.warm_up import warm_up
from monitor.settings.model import Settings

warm_up(Settings())
load = KernelCache.load_overload
KernelCache.load_overload = lambda self, *given: print(self._function) or load(self, *given)
for name in "mitdb/100.hea", "files/noisy_rri.hrm":
    bed = Pipeline("bed", Settings(), 30, curves=True)
    for chunk in open_stored({str(data)!r} + "/" + name).blocks():
        bed.feed(chunk)
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == ""


def test_a_quick_preparation_says_nothing(monkeypatch):
    said = []
    monkeypatch.setattr(warm_up, "warm_up", lambda _: None)
    preparation = warm_up.Preparation(Settings(), said.append)
    preparation.start()
    preparation.join()
    assert (said, preparation.is_done) == ([], True)


def test_a_session_waits_for_the_warm_up_that_was_begun_before_it(monkeypatch):
    begun, may_end, calls = threading.Event(), threading.Event(), []

    def compile_slowly(_):
        calls.append(may_end.is_set())
        begun.set()
        may_end.wait(60)

    monkeypatch.setattr(warm_up, "run_compiled", compile_slowly)
    monkeypatch.setattr(warm_up, "_USUAL_S", 0.1)
    warm_up.begin_warm_up(Settings())
    assert begun.wait(60)
    assert warm_up.is_compiling()
    preparation = warm_up.Preparation(Settings(), lambda _: None)
    preparation.start()
    may_end.set()
    preparation.join()
    assert calls == [False, True]
