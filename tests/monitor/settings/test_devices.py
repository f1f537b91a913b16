import re
from pathlib import Path

import pytest
import yaml

from drivers.serial_port import protocol_defaults
from monitor.common.errors import InputError
from monitor.settings.devices import LayoutSettings
from monitor.settings.load import load_settings

PAGE = (Path(__file__).parents[3] / "docs/reference/serial.md").read_text(encoding="utf-8")
EXAMPLE = re.search(r"```yaml\n(.*?)```", PAGE, re.DOTALL)[1]


def options_with(tmp_path, **changes):
    settings = yaml.safe_load(EXAMPLE)
    settings["devices"]["layouts"]["holter"] |= changes
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(settings))
    return load_settings(tmp_path / "config.yaml").devices.options()


def test_the_documented_layout_becomes_a_protocol(tmp_path):
    options = options_with(tmp_path)
    assert options.layouts["holter"].sync == b"\xaa\x55"
    assert protocol_defaults(options)["holter"].fs_hz == 500


def test_every_key_is_documented():
    assert [key for key in LayoutSettings.model_fields if f"`{key}`" not in PAGE] == []


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"sync": "AZ"}, "hexadecimal"),
        ({"sync": ""}, "at least one byte"),
        ({"length": 8}, "no room for the samples"),
        ({"length": 9}, "the samples and the checksum overlap"),
        ({"counter_offset": 1}, "the sync and the counter overlap"),
        ({"lead_names": ["II"]}, "a different name for each"),
        ({"checksum_from": 9}, "nothing to cover"),
    ],
)
def test_a_layout_that_cannot_be_is_refused(tmp_path, changes, said):
    with pytest.raises(InputError, match=said):
        options_with(tmp_path, **changes)
