import logging
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

import monitor
from monitor.common.crashes import files
from monitor.common.crashes.faults import Faults
from monitor.common.crashes.hooks import logging_crashes
from monitor.common.crashes.stacks import exception_stack
from monitor.common.errors import InputError
from monitor.common.folders import log_folder
from tests.platforms import is_private

SECRET = "PT-4711 Müller_holter.edf"


def raised(error):
    try:
        raise error
    except Exception as caught:
        return caught


def test_a_stack_has_causes_and_members_but_no_value_or_foreign_file():
    with pytest.raises(KeyError) as foreign:
        exec(compile(f"{{}}[{SECRET!r}]", f"/home/nurse/{SECRET}", "exec"))
    error = raised(ExceptionGroup(SECRET, [raised(OSError(2, SECRET, SECRET))]))
    error.__cause__ = foreign.value
    error.add_note(SECRET)
    stack = exception_stack(error)
    for wanted in ("ExceptionGroup", "After KeyError", "With FileNotFoundError", "in raised"):
        assert wanted in stack
    assert not any(word in stack for word in ("4711", "holter", "nurse"))


def test_a_hard_crash_leaves_no_folder_of_the_user_on_the_disk(tmp_path):
    home = tmp_path / "Zoë Müller"
    package = Path(monitor.__file__).parent
    shutil.copytree(package / "common", home / "monitor" / "common", copy_function=shutil.copy)
    (home / "monitor" / "__init__.py").touch()
    (home / "monitor" / "failing.py").write_text(
        "import faulthandler\n"
        "from monitor.common.crashes.witness import witnessed\n"
        "with witnessed():\n"
        "    faulthandler._sigsegv()\n"
    )
    command = [sys.executable, "-P", "-m", "monitor.failing"]
    assert subprocess.run(command, env=os.environ | {"PYTHONPATH": str(home)}).returncode
    deadline = time.monotonic() + 30
    while not (log := files.take_untold()) and time.monotonic() < deadline:
        time.sleep(0.02)
    text = log.read_text()
    assert "  monitor/failing.py, line 4" in text and "fatal" in text.lower()
    assert "ller" not in text and tmp_path.name not in text
    assert is_private(log)
    assert files.take_untold() is None


def test_only_the_newest_logs_are_kept():
    paths = [log_folder() / f"crash-{number:03}.log" for number in range(files.MOST_LOGS + 2)]
    log_folder().mkdir()
    for path in paths[:-1]:
        path.touch()
    files.tell_at_next_start(paths[0])
    files.write_log(paths[-1], [])
    assert sorted(log_folder().iterdir()) == paths[2:]


def test_a_log_that_cannot_be_saved_is_not_promised():
    log_folder().touch()
    faults = Faults()
    faults.add(raised(ValueError()))
    faults.wait()
    assert faults.whereabouts.startswith("No log could be saved")


def test_bad_input_is_no_crash_and_warnings_still_pass(caplog):
    logger = logging.getLogger("monitor.display.some_window")
    hook = sys.excepthook
    with pytest.raises(InputError), logging_crashes() as faults:
        logger.debug("hidden", exc_info=raised(InputError()))
        logger.warning("shown")
        raise InputError
    assert set(caplog.messages) == {"shown"}
    assert not faults.kinds and not log_folder().exists()
    assert sys.excepthook is hook
