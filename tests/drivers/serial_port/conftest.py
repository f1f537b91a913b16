import pytest

from tests.emulators.recorders import Cable


@pytest.fixture
def cable(tmp_path):
    pytest.importorskip("termios", reason="there are no pseudo-terminals on this system")
    cable = Cable(tmp_path / "ttyUSB0")
    yield cable
    cable.pull()
