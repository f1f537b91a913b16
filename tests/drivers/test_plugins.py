"""The example of docs/developers/adding-a-driver.md, as it stands there."""

import asyncio
import re
import sys
import tomllib
from pathlib import Path

import pytest

from drivers.sources import open_source, open_stored
from drivers.stream import SourceError
from tests.emulators.following import following, in_loop

PAGE = Path(__file__).parents[2] / "docs/developers/adding-a-driver.md"


@pytest.fixture
def installed(tmp_path, monkeypatch):
    """The folder into which the example is put, with the metadata that pip would write."""
    blocks = dict(re.findall(r"```(\w+)\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL))
    [(group, entries)] = tomllib.loads(blocks["toml"])["project"]["entry-points"].items()
    metadata = tmp_path / "hrvmon_tcprr-1.0.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text("Name: hrvmon-tcprr\nVersion: 1.0\n")
    lines = [f"[{group}]", *(f"{name} = {value}" for name, value in entries.items())]
    (metadata / "entry_points.txt").write_text("\n".join(lines))
    (tmp_path / "tcprr.py").write_text(blocks["python"])
    monkeypatch.syspath_prepend(tmp_path)
    yield tmp_path
    sys.modules.pop("tcprr", None)


@in_loop
async def test_the_example_serves_its_scheme(installed):
    def serve(_, writer):
        writer.write(b"800\n820\noops\n790\n")
        writer.close()

    async with await asyncio.start_server(serve, "127.0.0.1") as server:
        source = open_source(f"tcprr:127.0.0.1:{server.sockets[0].getsockname()[1]}?bed=ccu-3")
        async with following(source) as heard:
            await heard.task
    assert (source.bed, heard.rr_ms, len(heard.gaps)) == ("ccu-3", [800, 820, 790], 1)


def test_an_installed_scheme_is_suggested_and_is_no_file(installed):
    with pytest.raises(SourceError, match="did you mean 'tcprr:'"):
        open_source("tcpr:x")
    with pytest.raises(SourceError, match="live device"):
        open_stored("tcprr:x")


def test_a_broken_driver_is_named(installed):
    (installed / "tcprr.py").write_text("import a_library_that_is_missing")
    with pytest.raises(SourceError, match=r"driver for tcprr: .*a_library_that_is_missing"):
        open_source("tcprr:x")
