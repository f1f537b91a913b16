import math

import pytest

from drivers.address import Address, parse_address
from drivers.sources import open_source, open_stored
from drivers.stream import SourceError
from tests.platforms import if_allowed


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sim:rest?fs=1000&seed=2", Address("sim", "rest", {"fs": "1000", "seed": "2"})),
        ("ble:", Address("ble", "")),
        ("BLE:A0:9E:1A:00:11:22?bed=ccu%203", Address("ble", "A0:9E:1A:00:11:22", {}, "ccu 3")),
        (
            "serial:socket://h:7?protocol=text",
            Address("serial", "socket://h:7", {"protocol": "text"}),
        ),
        ("serial:spy://p?raw=1?fs=250", Address("serial", "spy://p?raw=1", {"fs": "250"})),
        (r"C:\data\a b.csv?unit=s", Address("file", r"C:\data\a b.csv", {"unit": "s"})),
        ("what?.csv", Address("file", "what?.csv")),
    ],
)
def test_a_name_is_taken_apart(text, expected):
    assert parse_address(text) == expected


@pytest.mark.parametrize(
    "name", list(map(if_allowed, ["sim:rest", "a?b=c.txt", "10:30 visit?.txt"]))
)
def test_whatever_exists_is_a_path(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_text("800\n810\n790\n")
    assert parse_address(name) == Address("file", name)
    assert open_source(f"{name}?bed=7").bed == "7"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        ("sim:rets", "did you mean 'rest'"),
        ("sim:rest?sed=1", "did you mean 'seed'"),
        ("sim:rest?fs=fast", "fs must be a number from 100 to 2000, not 'fast'"),
        ("sim:rest?fs=nan", "fs must be a number"),
        ("sim:rest?seed=1.5", "seed must be a whole number"),
        ("sim:rest?signal=interval", "did you mean 'intervals'"),
        ("sim:rest?fs", "has no value"),
        ("sim:rest?fs=250&fs=500", "given twice"),
        ("sim:rest?bed=", "needs a name"),
        ("seriel:COM3", "did you mean 'serial:'"),
        ("nowhere/100.hea", "There is no file"),
        ("x" * 5000, "x{100}"),
        ("ble:", "live device"),
    ],
    ids=lambda text: text[:30],
)
def test_a_wrong_name_is_explained(text, words):
    with pytest.raises(SourceError, match=words):
        open_stored(text)


@pytest.mark.parametrize("speed", [0, -1, math.nan])
def test_a_speed_must_be_positive(speed):
    with pytest.raises(SourceError, match="speed"):
        open_source("sim:rest", speed=speed)
