import pytest

from drivers.address import Address
from drivers.files.common import UnreadableError, choose_leads


def chosen(names, units=None):
    names = names.split(",")
    leads = choose_leads(names, units or ["uV"] * len(names), Address("file", "x"))
    return ",".join(names[i] for i in leads)


def test_a_named_lead_outlasts_the_limit():
    leads = chosen(",".join(f"Ch{i}" for i in range(40)) + ",ECG").split(",")
    assert (leads[0], len(leads)) == ("ECG", 32)


@pytest.mark.parametrize("others", ["C3,C4,O1,O2", "C3,C4", "Fp1,A1,A2,X1", "T7-P7,F3M2", "PCG"])
def test_other_organs_are_no_leads(others):
    assert chosen(f"{others},EKG") == "EKG"


@pytest.mark.parametrize(
    "names", ["A1,A2,A3,A4,A5,A6", "D3,CM5,ML5,CC5,CS2", "D3,V5", "I,II,C2,C5", "C1,C2,C3"]
)
def test_names_that_only_resemble_the_scalp_stay(names):
    assert chosen(names) == names


@pytest.mark.parametrize(
    "names",
    ["F3,F4,C3,C4", "Fc5.,C3..,Iz..", "FP1-F7,F7-T7,-", "EEG Fpz-Cz,A1", "A1,A15,A16,EXG1"],
)
def test_an_eeg_alone_is_refused(names):
    with pytest.raises(UnreadableError, match=r"is named as an ECG$"):
        chosen(names)


def test_a_rate_computed_from_the_ecg_is_no_lead():
    assert chosen("ECG,ECG Rate,ECG R-R", ["mV", "BPM", "Seconds"]) == "ECG"
