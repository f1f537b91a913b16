"""What has been released stays. Add to these lists; never take from them."""

import importlib
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
RELEASED = {
    "dsp": """ACCELERATION DECELERATION Beat BeatDetector IndexParameters NotMeasurableError
        Revision SlidingWindow approximate_entropy capacity detrend_emd detrend_smoothness_priors
        dfa_alpha multifractal_spectrum multiscale_entropy non_gaussianity sample_entropy spectrum
        spread successive time_irreversibility turbulence""",
    "drivers": """Address EcgChunk EcgLayout Gap IntervalChunk Motion Simulation Source SourceError
        Status open_stored""",
    "monitor": "analyze_intervals",
}


@pytest.mark.parametrize("package", RELEASED)
def test_the_public_names_are_there(package):
    module = importlib.import_module(package)
    assert set(module.__all__) == set(RELEASED[package].split())
    assert all(getattr(module, name) is not None for name in module.__all__)
    assert not hasattr(module, "no_such_name")


def test_the_example_of_the_architecture_page_runs(capsys):
    [code] = re.findall(r"```python\n(.*?)```", (ROOT / "docs/architecture.md").read_text(), re.S)
    exec(code)
    assert 30 < int(capsys.readouterr().out) < 50


def test_every_link_between_pages_leads_somewhere():
    broken = [
        f"{page.name}: {target}"
        for page in (ROOT / "README.md", *ROOT.glob("docs/*.md"))
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))
        if not (page.parent / target).exists()
    ]
    assert broken == []
