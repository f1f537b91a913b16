import os
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def pytest_sessionstart(session):
    """Compile the kernels once, before the workers and the commands that tests run need them."""
    if not hasattr(session.config, "workerinput"):
        from monitor.live.warm_up import warm_up
        from monitor.settings.model import Settings

        warm_up(Settings())


@pytest.fixture(scope="session")
def data():
    """The folder of real recordings."""
    if not DATA.is_dir():
        reason = "the real recordings are not in ../shared/data"
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
    return DATA


@pytest.fixture(autouse=True)
def own_user_folders(monkeypatch):
    """No test reads or writes the settings and recordings of whoever runs it."""
    with tempfile.TemporaryDirectory() as home:
        monkeypatch.setenv("HRVMON_HOME", home)
        yield Path(home)
