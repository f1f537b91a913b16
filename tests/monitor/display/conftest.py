import pytest

from tests.monitor.display.alarms.players import Players


@pytest.fixture(autouse=True)
def players(tmp_path_factory, monkeypatch):
    """No window finds the machine's own sound players: only those that a test installs."""
    players = Players(tmp_path_factory.mktemp("players"))
    monkeypatch.setattr("monitor.display.alarms.speaker.shutil", players)
    return players
