import functools
import importlib
import sys
import time

import pytest

from monitor.live import compilers

MODULE = """
from kernels.compiled import lean_kernel

results = []

@lean_kernel
def doubled(x):
    return 2 * x

def work():
    results.append(doubled(2.0))
"""


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """A module whose kernel has never been compiled."""
    (tmp_path / "fresh.py").write_text(MODULE)
    monkeypatch.syspath_prepend(tmp_path)
    yield importlib.import_module("fresh")
    del sys.modules["fresh"]


def test_a_child_compiles_and_none_is_started_once_it_has(fresh, monkeypatch):
    compilers.run_compiled([fresh.work])
    assert (fresh.results, len(fresh.doubled.stats.cache_hits)) == ([4], 1)
    monkeypatch.setattr(compilers, "_start_child", pytest.fail)
    compilers.run_compiled([importlib.reload(fresh).work])
    assert fresh.results == [4]


def test_without_a_child_it_compiles_here(fresh, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    compilers.run_compiled([fresh.work])
    assert (fresh.results, len(fresh.doubled.stats.cache_hits)) == ([4], 0)


def test_a_child_ends_when_its_parent_lets_go():
    child = compilers._start_child(functools.partial(time.sleep, 600))
    try:
        assert child.stdout.read(1)
        child.stdout.close()
        assert child.wait(60) == 1
    finally:
        child.kill()
        child.wait()
