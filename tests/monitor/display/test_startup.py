import sys

import pytest

from monitor.common.errors import InputError
from monitor.display.startup import require_display
from tests.emulators.command import invoke_hrvmon

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux can lack these")


@pytest.fixture(autouse=True)
def no_desktop(monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)


def test_no_display_is_refused_unless_offscreen_is_asked_for(monkeypatch):
    with pytest.raises(InputError, match=r"no display.*desktop\.$"):
        require_display()
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    require_display()


@pytest.mark.parametrize(
    ("command", "ending"),
    [
        ("", "or run `hrvmon monitor` with --headless."),
        ("demo", "or add --headless."),
        ("walk sim:walk", "or add --headless."),
        ("rest sim:rest --screenshot a.png", "or use --headless in place of --screenshot."),
        ("review rr.txt", "`hrvmon analyze --report`."),
        ("central mqtt://localhost", "start from a desktop."),
    ],
)
def test_each_command_names_its_own_way_to_do_without_a_display(
    command, ending, tmp_path, monkeypatch
):
    (tmp_path / "rr.txt").write_text("800\n810\n" * 50)
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match="no display") as refusal:
        invoke_hrvmon(*command.split())
    assert str(refusal.value).endswith(ending)


def test_a_platform_that_would_abort_qt_is_named(monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "nonesuch")
    with pytest.raises(InputError, match=r"QT_QPA_PLATFORM=nonesuch.*--headless"):
        require_display("add --headless")


@pytest.mark.parametrize(
    ("library", "package"),
    [
        ("libEGL.so.1", "libegl1"),
        ("libdbus-1.so.3", "libdbus-1-3"),
        ("libglib-2.0.so.0", "libglib2.0-0"),
        ("libxcb-cursor.so.0", "libxcb-cursor0"),
    ],
)
def test_a_missing_library_is_named_with_its_package(monkeypatch, tmp_path, library, package):
    complaint = f"{library}: cannot open shared object file: No such file or directory"
    (tmp_path / "PySide6.py").write_text(f"raise ImportError({complaint!r})")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    with pytest.raises(InputError, match=rf"{library}.*apt install {package}[ `].*--headless"):
        require_display("add --headless")
