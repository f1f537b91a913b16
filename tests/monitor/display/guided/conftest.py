import pytest

from tests.monitor.display.guided.conducting import Tester


@pytest.fixture
def conduct(qtbot, monkeypatch):
    """Makes a `Tester`, whose presses all count although minutes pass in a moment."""
    monkeypatch.setattr("monitor.display.guided.conductor.DOUBLE_PRESS_S", 0)
    testers = []

    def begin(*arguments, **options):
        testers.append(Tester(qtbot, *arguments, **options))
        return testers[-1]

    yield begin
    for tester in testers:
        tester.leave()
