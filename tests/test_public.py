"""What has been released stays. Add to these lists; never take from them."""

import doctest
import importlib
import inspect
import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import wfdb

import hrvmon

ROOT = Path(__file__).parents[1]
RELEASED = {
    "dsp": """ACCELERATION DECELERATION Beat BeatDetector IndexParameters NotMeasurableError
        Revision SlidingWindow approximate_entropy capacity detrend_emd detrend_smoothness_priors
        dfa_alpha multifractal_spectrum multiscale_entropy non_gaussianity sample_entropy spectrum
        spread successive time_irreversibility turbulence""",
    "drivers": """Address EcgChunk EcgLayout Gap IntervalChunk Motion Simulation Source SourceError
        Status open_stored""",
    "monitor": "analyze_ecg analyze_file analyze_intervals",
}
RELEASED["hrvmon"] = " ".join(RELEASED.values())
FUNCTIONS = [name for name in hrvmon.__all__ if inspect.isfunction(getattr(hrvmon, name))]


@pytest.mark.parametrize("package", RELEASED)
def test_the_public_names_are_there(package):
    module = importlib.import_module(package)
    assert set(module.__all__) == set(RELEASED[package].split())
    assert all(getattr(module, name) is not None for name in module.__all__)
    assert not hasattr(module, "no_such_name")


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_function_says_what_it_raises_and_has_an_example_that_holds(name):
    function = getattr(hrvmon, name)
    [example] = doctest.DocTestFinder().find(function)
    failed, tried = doctest.DocTestRunner().run(example)
    assert (failed, bool(tried), "Raises" in function.__doc__) == (0, True, True)


def python(*arguments):
    command = [sys.executable, *arguments]
    return subprocess.run(command, capture_output=True, check=True, encoding="utf-8").stdout


def test_importing_it_loads_nothing_heavy():
    assert (
        python("-c", "import hrvmon, sys; print({'numpy', 'numba'} & set(sys.modules))")
        == "set()\n"
    )


def test_the_command_a_file_and_an_array_give_the_same(data):
    path = data / "mitdb" / "119.hea"
    printed = json.loads(python("-m", "hrvmon", "analyze", str(path), "--json"))
    assert hrvmon.analyze_file(path) == printed
    record = wfdb.rdrecord(str(path.with_suffix("")))
    from_array = hrvmon.analyze_ecg(record.p_signal, record.fs)
    assert from_array["indices"] == printed["indices"]


@pytest.mark.parametrize(
    ("shape", "fs_hz", "words"), [((2, 5000), 250, "a row for each"), (5000, 0.004, "rate must")]
)
def test_an_ecg_that_cannot_be_one_is_refused(shape, fs_hz, words):
    with pytest.raises(ValueError, match=words):
        hrvmon.analyze_ecg(np.zeros(shape), fs_hz)


@pytest.mark.parametrize("mv", [[], np.zeros(30_000), np.full(30_000, np.nan)])
def test_an_ecg_without_beats_gives_reasons(mv):
    assert hrvmon.analyze_ecg(mv, 250)["missing"]["rmssd_ms"] == "no beats"


def test_the_example_of_the_python_page_runs(capsys):
    *_, code = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs/reference/python.md").read_text("utf-8"), re.S
    )
    exec(code)
    assert 30 < int(capsys.readouterr().out) < 50


def test_every_link_between_pages_leads_somewhere():
    broken = [
        f"{page.name}: {target}"
        for page in (ROOT / "README.md", *ROOT.glob("docs/**/*.md"))
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))
        if not (page.parent / target).exists()
    ]
    assert broken == []
