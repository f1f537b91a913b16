"""Puts measures into FHIR's JSON form."""

import uuid
from collections.abc import Iterable
from datetime import datetime
from importlib import metadata
from typing import Any, NamedTuple

from dsp.hrv.beat_table import Span
from dsp.hrv.clock import clock_at
from monitor.common.words import DISCLAIMER
from monitor.report.fhir.codes import LOINC, MDC, OWN, UCUM, UCUM_CODES, standard_of
from monitor.report.fhir.measures import Measure

Json = dict[str, Any]

_HL7 = "http://terminology.hl7.org/CodeSystem/"
_PHASE_WORDS = {
    "before": "before the walk",
    "rest": "at rest before the walk",
    "walk": "during the walk",
    "recovery": "in the recovery",
    "after": "after the walk",
    "supine": "in the supine rest test",
}


class Context(NamedTuple):
    """All that a bundle tells of where its measures come from."""

    patient_code: str | None
    start: datetime | None
    """With a zone; None where the date is not known."""
    is_simulated: bool
    is_final: bool
    notes: list[str]


def make_bundle(measures: Iterable[Measure], context: Context) -> Json:
    def marked(resource: Json) -> Json:
        # A server keeps the resources and drops the bundle, so each bears the mark.
        test_data = {"security": [{"system": _HL7 + "v3-ActReason", "code": "HTEST"}]}
        return resource | {"meta": test_data} if context.is_simulated else resource

    def entry(resource: Json) -> Json:
        name = uuid.uuid4()
        return {"fullUrl": name.urn, "resource": marked(resource | {"id": str(name)})}

    patient, program = entry(_patient(context.patient_code)), entry(_program())
    entries = [patient, program]
    for measure in measures:
        links = {"subject": {"reference": patient["fullUrl"]}}
        if not measure.is_entered:
            links["device"] = {"reference": program["fullUrl"]}
        entries.append(entry(_observation(measure, context) | links))
    head = {
        "resourceType": "Bundle",
        "identifier": {"system": "urn:ietf:rfc:3986", "value": uuid.uuid4().urn},
        "type": "collection",
        "timestamp": datetime.now().astimezone().isoformat(timespec="seconds"),
    }
    return marked(head) | {"entry": entries}


def _patient(code: str | None) -> Json:
    patient: Json = {"resourceType": "Patient"}
    return patient | {"identifier": [{"value": code}]} if code else patient


def _program() -> Json:
    return {
        "resourceType": "Device",
        "deviceName": [{"name": "hrvmon", "type": "model-name"}],
        "version": [{"value": metadata.version("hrvmon")}],
        "note": [{"text": DISCLAIMER}],
    }


def _observation(measure: Measure, context: Context) -> Json:
    category = "vital-signs" if standard_of(measure.key).is_vital_sign else "procedure"
    observation: Json = {
        "resourceType": "Observation",
        "status": "final" if context.is_final else "preliminary",
        "category": [{"coding": [{"system": _HL7 + "observation-category", "code": category}]}],
        **_coded_value(measure),
    }
    if context.start and measure.span:
        observation |= _effective(context.start, measure.span)
    if measure.method:
        observation["method"] = {"text": measure.method}
    if measure.components:
        observation["component"] = [_coded_value(each) for each in measure.components]
    if context.notes:
        observation["note"] = [{"text": note} for note in context.notes]
    return observation


def _coded_value(measure: Measure) -> Json:
    standard, key, label = standard_of(measure.key), measure.key, measure.label
    if measure.phase:
        key, label = f"{measure.phase}.{key}", f"{label}, {_PHASE_WORDS[measure.phase]}"
    systems = (LOINC, standard.loinc), (MDC, standard.mdc), (OWN, (key,))
    coding = [{"system": system, "code": code} for system, codes in systems for code in codes]
    coded: Json = {"code": {"coding": coding, "text": label}}
    if isinstance(measure.value, str):
        unknown = {"system": _HL7 + "data-absent-reason", "code": "unknown"}
        coded["dataAbsentReason"] = {"coding": [unknown], "text": measure.value}
    elif measure.value is not None:
        coded["valueQuantity"] = _quantity(measure.value, measure.unit)
    return coded


def _quantity(value: float, unit: str) -> Json:
    quantity: Json = {"value": float(f"{value:z.6g}"), "unit": unit or "1"}
    return quantity | {"system": UCUM, "code": UCUM_CODES[unit]} if unit in UCUM_CODES else quantity


def _effective(start: datetime, span: Span) -> Json:
    first, last = (clock_at(start, round(t)).isoformat(timespec="seconds") for t in span)
    if first == last:
        return {"effectiveDateTime": first}
    return {"effectivePeriod": {"start": first, "end": last}}
