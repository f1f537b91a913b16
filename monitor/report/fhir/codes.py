"""What each measure is called in LOINC, MDC and UCUM."""

from typing import NamedTuple

LOINC = "http://loinc.org"
MDC = "urn:iso:std:iso:11073:10101"
UCUM = "http://unitsofmeasure.org"
OWN = "urn:uuid:ce5d3131-2544-4a21-8660-8ecaadc7d97c"
"""hrvmon's code system. Receivers map from it, so it must never change."""

UCUM_CODES = {
    "": "1",
    "%": "%",
    "/min": "/min",
    "bpm": "/min",
    "m": "m",
    "mmHg": "mm[Hg]",
    "ms": "ms",
    "ms/beat": "ms/{beat}",
    "ms²": "ms2",
    "mV": "mV",
    "n.u.": "{nu}",
    "s": "s",
    "score": "{score}",
}
"""By the unit as hrvmon writes it."""


class Standard(NamedTuple):
    loinc: tuple[str, ...] = ()
    mdc: tuple[str, ...] = ()
    is_vital_sign: bool = False


_RATE = Standard(("8867-4",), ("147842",), is_vital_sign=True)
_SPO2 = Standard(("2708-6", "59408-5"), ("150456",), is_vital_sign=True)
# fmt: off
_ST_MDC = {
    "I": "131841", "II": "131842", "III": "131901",
    "aVR": "131902", "aVL": "131903", "aVF": "131904",
    "V1": "131843", "V2": "131844", "V3": "131845",
    "V4": "131846", "V5": "131847", "V6": "131848",
}
# fmt: on
_LEADS = {name.casefold(): name for name in (*_ST_MDC, "MLI", "MLII", "MLIII")}

# A predicted rate, a fall in rate and the rate of sinus beats alone must not be charted as pulses.
_STANDARDS = {
    **dict.fromkeys(("hr_bpm", "rest_hr_bpm", "peak_hr_bpm", "end_hr_bpm"), _RATE),
    **dict.fromkeys(("spo2_pct", "rest_spo2_pct", "lowest_spo2_pct", "end_spo2_pct"), _SPO2),
    "breaths_per_min": Standard(("9279-1",), ("151562",), is_vital_sign=True),
    "blood_pressure": Standard(("85354-9",), is_vital_sign=True),
    "systolic_mmhg": Standard(("8480-6",)),
    "diastolic_mmhg": Standard(("8462-4",)),
    "distance_m": Standard(("64098-7",)),
    "sdnn_ms": Standard(("80404-7",)),
    "qt_ms": Standard(("8634-8",), ("147232",)),
    "qtc_ms": Standard(("8636-3",), ("147236",)),
    "qrs_ms": Standard(("8633-0",)),
    "pr_ms": Standard(("8625-6",)),
}


def standard_of(key: str) -> Standard:
    """Empty for what has no standard code."""
    measure, _, lead = key.partition(".")
    if measure == "st_mv":
        return Standard(mdc=(_ST_MDC.get(lead, "131840"),))
    return _STANDARDS.get(key, Standard())


def usual_lead_name(name: str) -> str | None:
    """None for any other, which is free text from a file's header."""
    return _LEADS.get(name.casefold().removeprefix("ecg").strip())
