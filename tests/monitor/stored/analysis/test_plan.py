import dataclasses
from pathlib import Path

import pytest
from pydantic import ValidationError

from dsp.hrv.catalogue import INDICES
from dsp.hrv.long_catalogue import LONG_INDICES
from dsp.hrv.parameters import IndexParameters
from monitor.common.errors import InputError
from monitor.settings.indices import IndicesSettings
from monitor.settings.model import Settings
from monitor.stored.analysis.plan import Options, make_plan
from monitor.stored.analysis.reference import reference_table

PAGE = Path(__file__).parents[4] / "docs/reference/indices.md"


def test_a_preset_overrides_only_the_settings_it_names():
    own = IndicesSettings(spectrum="burg", dfa_short_beats=(4, 16))
    assert make_plan(Settings(indices=own), Options()).method.indices == own
    kubios = make_plan(Settings(indices=own), Options("Kubios")).method.indices
    assert (kubios.spectrum, kubios.dfa_short_beats) == ("burg", (4, 12))


@pytest.mark.parametrize(
    ("option", "advice"),
    [
        ({"preset": "kubois"}, "did you mean 'kubios'"),
        ({"clean": "yes"}, "auto, none, percent20"),
        ({"keys": ["sdnn_ms", "lf"]}, "no index 'lf'; did you mean 'lf_ms2'"),
        ({"keys": [" ", ""]}, "at least one key"),
    ],
)
def test_a_wrong_option_gets_advice(option, advice):
    with pytest.raises(InputError, match=advice):
        make_plan(Settings(), Options(**option))


@pytest.mark.parametrize("wrong", [{"hf_to_hz": 0.1}, {"dfa_long_beats": (64, 11)}])
def test_ranges_must_run_upwards(wrong):
    with pytest.raises(ValidationError, match=next(iter(wrong))):
        IndicesSettings(**wrong)


def test_the_settings_and_the_engines_have_the_same_defaults():
    assert dict(IndicesSettings()) == dataclasses.asdict(IndicesSettings().parameters())
    assert IndicesSettings().parameters() == IndexParameters()


def test_the_reference_page_is_up_to_date():
    page = PAGE.read_text(encoding="utf-8")
    assert reference_table(LONG_INDICES) in PAGE.with_name("long-term.md").read_text("utf-8")
    assert reference_table(INDICES) in page, (
        "paste in what `python -m monitor.stored.analysis.reference` prints"
    )
    assert [name for name in IndicesSettings.model_fields if f"`{name}`" not in page] == []
