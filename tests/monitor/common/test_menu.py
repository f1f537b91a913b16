"""Each entry is started as its system would start it, wherever that can be done."""

import json
import os
import plistlib
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

from monitor.common import menu
from monitor.common.errors import InputError, RunError
from monitor.common.menu.linux import DesktopFile
from monitor.common.menu.mac import Bundle
from tests.emulators.command import invoke_hrvmon
from tests.platforms import IS_WINDOWS

AWKWARD = "Zoë's 心 100% %f $HOME `id` a=b & c" + ("" if IS_WINDOWS else ' "q" \\n')
on_posix = pytest.mark.skipif(IS_WINDOWS, reason="it needs a shell")
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it would change the real menu")


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


def reporting(python, folder):
    """A command that writes down its program and its last argument, and the file it writes."""
    script, report = folder / "report.py", folder / "report.json"
    script.write_text(
        "import json, pathlib, sys\n"
        "draft = pathlib.Path(__file__).with_suffix('.draft')\n"
        "draft.write_text(json.dumps([sys.executable, *sys.argv[1:]]))\n"
        "draft.replace(draft.with_suffix('.json'))\n"
    )
    return [str(python), str(script), AWKWARD], report


def awaited(report):
    deadline = time.monotonic() + 30
    while not report.exists() and time.monotonic() < deadline:
        time.sleep(0.02)
    return json.loads(report.read_text())


def linked_python(folder):
    folder.mkdir()
    (folder / "python").symlink_to(sys.executable)
    return folder / "python"


@on_linux
@needs("gio")
@pytest.mark.parametrize("name", [AWKWARD, AWKWARD.replace("%", "").replace("=", "")])
def test_glib_starts_a_desktop_file_with_awkward_paths(tmp_path, name):
    python = linked_python(tmp_path / name)
    command, report = reporting(python, tmp_path)
    entry = DesktopFile(tmp_path / name)
    entry.add(command)
    no_bus = {"DBUS_SESSION_BUS_ADDRESS": f"unix:path={tmp_path}/none"}
    subprocess.run(["gio", "launch", entry.path], check=True, env=os.environ | no_bus)
    assert awaited(report) == [str(python), AWKWARD]


@needs("desktop-file-validate")
def test_a_desktop_file_is_valid(tmp_path):
    entry = DesktopFile(tmp_path / AWKWARD)
    entry.add([f"/{AWKWARD}/python", AWKWARD])
    done = subprocess.run(["desktop-file-validate", entry.path], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "")


@on_linux
def test_the_command_adds_renews_and_removes(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    assert not menu.is_in_menu()
    assert "is now in" in invoke_hrvmon("shortcut").stdout
    assert menu.is_in_menu()
    text = (tmp_path / "applications" / "hrvmon.desktop").read_text()
    assert Path(text.partition("Icon=")[2].partition("\n")[0]).read_bytes().startswith(b"\x89PNG")
    assert os.environ["HRVMON_HOME"] in text

    monkeypatch.setattr(sys, "executable", "/moved/python")
    assert not menu.is_in_menu()
    menu.add_to_menu()
    assert menu.is_in_menu()

    assert "no longer" in invoke_hrvmon("shortcut", "--remove").stdout
    assert not [each for each in tmp_path.rglob("*") if each.is_file()]
    assert "was not in" in invoke_hrvmon("shortcut", "--remove").stdout


@on_linux
def test_a_menu_that_cannot_be_written_gets_a_sentence(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    (tmp_path / "applications").touch()
    with pytest.raises(RunError, match=r"could not be added.*applications"):
        menu.add_to_menu()
    assert not menu.is_in_menu()


@on_posix
def test_a_bundle_starts_its_command_and_may_use_bluetooth(tmp_path):
    python = linked_python(tmp_path / AWKWARD)
    command, report = reporting(python, tmp_path)
    bundle = Bundle(tmp_path / AWKWARD)
    bundle.add(["older"])
    assert not bundle.starts(command)
    bundle.add(command)
    assert bundle.starts(command)
    contents = bundle.path / "Contents"
    info = plistlib.loads((contents / "Info.plist").read_bytes())
    assert "Bluetooth" in info["NSBluetoothAlwaysUsageDescription"]
    assert (contents / "Resources" / info["CFBundleIconFile"]).is_file()
    subprocess.run([contents / "MacOS" / info["CFBundleExecutable"]], check=True)
    assert awaited(report) == [str(python), AWKWARD]
    bundle.remove()
    assert not bundle.path.exists()


def test_another_bundle_of_that_name_is_left_alone(tmp_path):
    bundle = Bundle(tmp_path)
    bundle.path.mkdir()
    (bundle.path / "theirs").touch()
    for change in (bundle.remove, lambda: bundle.add(["python"])):
        with pytest.raises(InputError, match="not made by hrvmon"):
            change()
    assert [each.name for each in bundle.path.iterdir()] == ["theirs"]


@pytest.mark.skipif(not IS_WINDOWS, reason="it needs the shell of Windows")
def test_a_link_starts_python_without_a_console(tmp_path):
    from monitor.common.menu.windows import StartMenuLink

    folder = tmp_path / AWKWARD
    folder.mkdir()
    command, report = reporting(sys.executable, folder)
    link = StartMenuLink(folder)
    link.add(command)
    assert link.starts(command)
    assert not link.starts(command[:-1])
    os.startfile(link.path)
    program, argument = awaited(report)
    assert (Path(program).name, argument) == ("pythonw.exe", AWKWARD)
    link.remove()
    assert not link.path.exists()
