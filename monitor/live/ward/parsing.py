"""From a JSON message to events that the window can trust."""

from typing import Annotated, Self

import numpy as np
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError, model_validator

from drivers.mqtt.limits import LATEST_T
from drivers.mqtt.topics import MalformedError
from drivers.origin import Origin
from drivers.stream import LinkState
from dsp.beat import Label
from dsp.beats.quality import Quality
from dsp.hrv.catalogue import INDICES
from dsp.hrv.long_term import KEYS as LONG_KEYS
from dsp.waves.averaging import LENGTH
from dsp.waves.measures import Places
from monitor.common import events
from monitor.common.alarm_catalogue import Priority
from monitor.live.ward.payloads import ALARM_SET, GATEWAY, PAST_ALARMS

_MOST_BYTES = 1 << 16
_MOST_ALARMS = 100
_WINDOWS = dict.fromkeys(("short", "fast", events.BASELINE), tuple(INDICES)) | {"long": LONG_KEYS}


def _one_line(text: str) -> str:
    return "".join(sign if sign.isprintable() else " " for sign in text)


Time = Annotated[float, Field(ge=0, le=LATEST_T)]
Name = Annotated[str, Field(min_length=1, max_length=120), AfterValidator(_one_line)]
Text = Annotated[str, Field(max_length=600), AfterValidator(_one_line)]
Ms = Annotated[float, Field(ge=-9999, le=9999)]
Levels = Annotated[
    dict[Text, Annotated[float, Field(ge=-1e6, le=1e6)] | None], Field(max_length=32)
]


class Payload(BaseModel):
    """Unknown fields are passed over, as later releases may add some."""

    model_config = ConfigDict(strict=True, allow_inf_nan=False, frozen=True)

    type: str
    bed: str
    t: Time
    run: Annotated[str, Field(pattern=r"^[0-9a-f]{16}$")] | None = None


class Plain(Payload):
    """One that stands for exactly one event."""

    def event(self, bed: str) -> events.Event:
        kind = _EVENTS[self.type]
        event: events.Event = kind(bed, **self.model_dump(exclude=_ENVELOPE))
        return event


class Beat(Plain):
    label: Label
    rr_ms: Annotated[float, Field(gt=0, le=LATEST_T)] | None
    seen_t: Time
    nn: bool = False
    corrected: bool = False


class Revision(Plain):
    label: Label
    nn: bool
    corrected: bool


class Vitals(Plain):
    hr_bpm: Annotated[float, Field(ge=0, le=999)] | None
    quality: Quality
    lead: Text | None = None
    ventricular_per_min: Annotated[int, Field(ge=0, le=999)] | None = None
    breaths_per_min: Annotated[float, Field(ge=0, le=999)] | None = None
    spo2_pct: Annotated[float, Field(ge=0, le=100)] | None = None


class Oximetry(Plain):
    spo2_pct: Annotated[float, Field(ge=0, le=100)] | None
    pulse_bpm: Annotated[float, Field(ge=0, le=999)] | None = None
    reason: Text | None = None


class Shape(BaseModel):
    model_config = Payload.model_config

    uv: Annotated[
        list[Annotated[int, Field(ge=-(10**9), le=10**9)]],
        Field(min_length=LENGTH, max_length=LENGTH),
    ]
    places_ms: tuple[Ms | None, Ms, Ms, Ms, Ms, Ms | None]

    def decoded(self) -> events.Shape:
        return events.Shape((np.array(self.uv) / 1000).astype(np.float32), Places(*self.places_ms))


class Waves(Plain):
    st_mv: Levels
    st_change_mv: Levels = Field(default_factory=dict)
    qt_ms: Ms | None = None
    qtc_ms: Ms | None = None
    qtc_bazett_ms: Ms | None = None
    qtc_fridericia_ms: Ms | None = None
    qtc_change_ms: Ms | None = None
    qrs_ms: Ms | None = None
    pr_ms: Ms | None = None
    breaths_per_min: Annotated[float, Field(ge=0, le=999)] | None = None
    baseline_t: Time | None = None
    missing: dict[str, Text] = Field(default_factory=dict)
    shapes: tuple[dict[Text, Shape], dict[Text, Shape]] | None = None

    def event(self, bed: str) -> events.WavesEvent:
        sides = (
            {name: each.decoded() for name, each in side.items()} for side in self.shapes or ()
        )
        shapes = events.Shapes(*sides) if self.shapes else None
        fields = self.model_dump(exclude={*_ENVELOPE, "shapes"})
        return events.WavesEvent(bed, **fields, shapes=shapes)


class Indices(Plain):
    window: Annotated[str, Field(pattern=f"^({'|'.join(_WINDOWS)})$")]
    values: dict[str, Annotated[float, Field(ge=-1e9, le=1e9)] | None]
    missing: dict[str, Text]

    def event(self, bed: str) -> events.IndicesEvent:
        """With exactly the keys that this release knows, whichever release sent it."""
        values = {key: self.values.get(key) for key in _WINDOWS[self.window]}
        absent = (key for key, value in values.items() if value is None)
        missing = {key: self.missing.get(key, "not sent") for key in absent}
        return events.IndicesEvent(bed, self.t, self.window, values, missing)


class Gap(Plain):
    end_t: Time
    reason: Text


class Motion(Plain):
    level_g: Annotated[float, Field(ge=0, le=100)]
    cadence_per_min: Annotated[float, Field(ge=0, le=1000)] | None


class Marker(Plain):
    text: Name


class Pattern(Plain):
    end_t: Time
    name: Annotated[str, Field(pattern=r"^[a-z_]{1,40}$")]
    beats: Annotated[int, Field(ge=1)]


class Setup(Plain):
    limits: Annotated[
        dict[Name, bool | Annotated[float, Field(ge=0, le=999)]], Field(max_length=99)
    ]
    paced: bool
    standby: bool
    change: Text | None = None
    points: Annotated[dict[Name, Ms], Field(max_length=9)] = Field(default_factory=dict)


class Phase(Plain):
    protocol: Annotated[str, Field(pattern=f"^(walk|rest|{events.BASELINE})$")]
    name: Annotated[str, Field(pattern=r"^[a-z_]{1,20}$")]
    end_t: Time | None


class Status(Plain):
    state: LinkState
    detail: Text | None = None
    battery_pct: Annotated[int, Field(ge=0, le=100)] | None = None
    problem: bool = False
    origin: Origin = "live"


class Alarm(Plain):
    name: Name
    active: bool
    priority: Priority
    detail: Text | None = None
    id: Name | None = None


class AlarmSet(Payload):
    alarms: Annotated[list[Alarm], Field(max_length=_MOST_ALARMS)]

    @model_validator(mode="after")
    def _holds_alarms(self) -> Self:
        if any(alarm.type != "alarm" for alarm in self.alarms):
            raise ValueError("it holds something other than alarms")
        return self


_ENVELOPE = {"type", "bed", "run", "origin", "id"}
_EVENTS = {kind.type: kind for kind in events.Event.__args__}
MODELS: dict[str, type[Payload]] = {
    # A station subscribes in this order, so that it knows a bed before its retained alarms come.
    "status": Status,
    GATEWAY: Status,
    ALARM_SET: AlarmSet,
    PAST_ALARMS: AlarmSet,
    "alarm": Alarm,
    "setup": Setup,
    "pattern": Pattern,
    "beat": Beat,
    "revision": Revision,
    "vitals": Vitals,
    "oximetry": Oximetry,
    "waves": Waves,
    "indices": Indices,
    "gap": Gap,
    "motion": Motion,
    "marker": Marker,
    "phase": Phase,
}


def parse(bed: str, kind: str, data: bytes) -> Payload:
    """Raises `MalformedError` unless the message is sound and agrees with its topic."""
    if kind not in MODELS or len(data) > _MOST_BYTES:
        raise MalformedError("the message is of no known type, or too large")
    try:
        payload = MODELS[kind].model_validate_json(data)
    except ValidationError as error:
        raise MalformedError(error.errors()[0]["msg"]) from None
    if payload.bed != bed or payload.type != ("status" if kind == GATEWAY else kind):
        raise MalformedError("the message does not agree with its topic")
    return payload
