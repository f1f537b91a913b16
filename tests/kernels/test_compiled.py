import importlib
import subprocess
import sys

import pytest
from numba.core import event

from kernels import cache

CALLER = """
from callee import scaled
from kernels.compiled import lean_kernel

@lean_kernel
def both(x):
    return scaled(x, 1) + scaled(x, 2)
"""
CALLEE = """
from kernels.compiled import lean_kernel

@lean_kernel
def scaled(x, by):
    return {} * by * x
"""


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Imports the kernels afresh, and gives `both(1.0)` and the names of those it compiled."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "caller.py").write_text(CALLER)
    (tmp_path / "callee.py").write_text(CALLEE.format(1))

    def forget():
        cache._sources_digest.cache_clear()
        for name in "caller", "callee":
            sys.modules.pop(name, None)

    def start():
        forget()
        with event.install_recorder("numba:compile") as seen:
            value = importlib.import_module("caller").both(1.0)
        return value, [e.data["dispatcher"].__name__ for _, e in seen.buffer if e.is_start]

    yield start
    forget()


def test_a_callee_is_compiled_once_for_all_constants_and_then_nothing_is(start):
    assert start() == (3, ["both", "scaled"])
    assert start() == (3, [])


def test_python_may_call_a_kernel_that_another_has_called(start):
    start()
    assert sys.modules["callee"].scaled(2.0, 4) == 8


def test_a_change_in_a_callee_is_noticed(start, tmp_path):
    start()
    (tmp_path / "callee.py").write_text(CALLEE.format(2))
    assert start()[0] == 6


def test_a_callee_may_print(start, tmp_path, capsys):
    (tmp_path / "callee.py").write_text(CALLEE.format(1).replace("return", "print(by); return"))
    start(), start()
    assert capsys.readouterr().out.split() == ["1", "2", "1", "2"]


def test_a_damaged_file_is_replaced(start, tmp_path):
    start()
    [path] = tmp_path.rglob("*.nbc")
    path.write_bytes(path.read_bytes()[:-100])
    assert start() == (3, ["both", "scaled"])
    assert start() == (3, [])


def test_a_cache_that_cannot_be_written_only_costs_time(start, tmp_path):
    start()
    [path] = tmp_path.rglob("*.nbc")
    path.unlink()
    path.mkdir()
    assert start() == (3, ["both", "scaled"])
    assert list(path.parent.iterdir()) == [path]


def test_loading_does_not_import_the_rest_of_the_compiler():
    # The session's warm-up has cached this kernel, which takes code from numba's `arraymath`.
    script = (
        "import sys, numpy; from kernels.hrv.dfa import log_log_line;"
        "log_log_line(numpy.ones(9), 4); print('numba.np.arraymath' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script]).strip() == b"False"
