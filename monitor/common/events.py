"""The events that a bed produces, and their JSON form. See docs/reference/events.md."""

import dataclasses
import json
from collections.abc import MutableSequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

if TYPE_CHECKING:
    from drivers.stream import Chunk, LinkState, Status
    from dsp.beat import Label
    from dsp.beats.quality import Quality
    from dsp.hrv.curves import Curves
    from dsp.waves.averaging import Waves
    from dsp.waves.measures import Places
    from monitor.common.alarm_catalogue import Priority


@dataclass(frozen=True, slots=True)
class BeatEvent:
    type: ClassVar[str] = "beat"
    bed: str
    t: float
    label: "Label"
    rr_ms: float | None
    seen_t: float
    nn: bool
    corrected: bool


@dataclass(frozen=True, slots=True)
class RevisionEvent:
    """What now holds of the earlier beat at exactly `t`."""

    type: ClassVar[str] = "revision"
    bed: str
    t: float
    label: "Label"
    nn: bool
    corrected: bool

    def apply_to(self, beats: MutableSequence[BeatEvent]) -> None:
        for i in range(len(beats) - 1, -1, -1):
            if beats[i].t == self.t:
                beats[i] = dataclasses.replace(
                    beats[i], label=self.label, nn=self.nn, corrected=self.corrected
                )
            if beats[i].t <= self.t:
                return


@dataclass(frozen=True, slots=True)
class VitalsEvent:
    """The heart rate at a whole second, and the quality of the second that ends there."""

    type: ClassVar[str] = "vitals"
    bed: str
    t: float
    hr_bpm: float | None
    quality: "Quality"
    lead: str | None
    """The lead that the beats come from; None with intervals alone."""
    ventricular_per_min: int | None = None
    """Ventricular beats in the last minute; None without an ECG or a heart rate."""
    breaths_per_min: float | None = None
    """Over the last minute, renewed every ten seconds."""
    spo2_pct: float | None = None


@dataclass(frozen=True, slots=True)
class OximetryEvent:
    """Each second of a bed that has an oximeter."""

    type: ClassVar[str] = "oximetry"
    bed: str
    t: float
    spo2_pct: float | None
    pulse_bpm: float | None
    reason: str | None
    """Why there is no SpO₂."""


class Shape(NamedTuple):
    """One lead's averaged beat."""

    mv: "Waves"
    places: "Places"


class Shapes(NamedTuple):
    now: dict[str, Shape]
    baseline: dict[str, Shape]


@dataclass(frozen=True, slots=True)
class WavesEvent:
    """What the averaged beat of the half minute up to `t` shows."""

    type: ClassVar[str] = "waves"
    bed: str
    t: float
    st_mv: dict[str, float | None]
    st_change_mv: dict[str, float | None]
    qt_ms: float | None
    qtc_ms: float | None
    qtc_bazett_ms: float | None
    qtc_fridericia_ms: float | None
    qtc_change_ms: float | None
    qrs_ms: float | None
    pr_ms: float | None
    breaths_per_min: float | None
    baseline_t: float | None
    missing: dict[str, str]
    shapes: Shapes | None = field(default=None, compare=False, metadata={"json": False})


WAVE_INTERVALS = tuple(f.name for f in dataclasses.fields(WavesEvent) if f.name.endswith("_ms"))


@dataclass(frozen=True, slots=True)
class IndicesEvent:
    type: ClassVar[str] = "indices"
    bed: str
    t: float
    window: str
    values: dict[str, float | None]
    missing: dict[str, str]
    curves: "Curves | None" = field(default=None, compare=False, metadata={"json": False})
    """For plots; made only while a window is open."""


@dataclass(frozen=True, slots=True)
class AlarmEvent:
    """An alarm was raised or cleared at `t`."""

    type: ClassVar[str] = "alarm"
    bed: str
    t: float
    name: str
    active: bool
    priority: "Priority"
    detail: str | None = None


@dataclass(frozen=True, slots=True)
class PatternEvent:
    """A pattern of ectopic beats has ended, whether or not it raised an alarm."""

    type: ClassVar[str] = "pattern"
    bed: str
    t: float
    end_t: float
    name: str
    beats: int


@dataclass(frozen=True, slots=True)
class SetupEvent:
    """How the bed's alarms are set from `t` on."""

    type: ClassVar[str] = "setup"
    bed: str
    t: float
    limits: dict[str, float | bool]
    paced: bool
    standby: bool
    change: str | None
    """What was changed, in words; None at the start."""
    points: dict[str, float] = field(default_factory=dict)
    """How far each measuring point of the averaged beat has been moved."""


@dataclass(frozen=True, slots=True)
class MarkerEvent:
    """A moment that the user marked."""

    type: ClassVar[str] = "marker"
    bed: str
    t: float
    text: str


@dataclass(frozen=True, slots=True)
class StatusEvent:
    type: ClassVar[str] = "status"
    bed: str
    t: float
    state: "LinkState"
    detail: str | None = None
    battery_pct: int | None = None
    device: str | None = None
    problem: bool = False
    """The detail tells of something that needs the user's attention."""

    @classmethod
    def of(cls, bed: str, t: float, status: "Status") -> Self:
        return cls(
            bed, t, status.state, status.detail, status.battery_pct, status.device, status.problem
        )


@dataclass(frozen=True, slots=True)
class GapEvent:
    type: ClassVar[str] = "gap"
    bed: str
    t: float
    end_t: float
    reason: str


@dataclass(frozen=True, slots=True)
class MotionEvent:
    type: ClassVar[str] = "motion"
    bed: str
    t: float
    level_g: float
    cadence_per_min: float | None


@dataclass(frozen=True, slots=True)
class PhaseEvent:
    """A phase of a guided test, or of a comparison with a baseline, began at `t`."""

    type: ClassVar[str] = "phase"
    bed: str
    t: float
    protocol: str
    name: str
    end_t: float | None
    """When it is planned to end."""


EntryValue = float | str | bool | None


@dataclass(frozen=True, slots=True)
class EntryEvent:
    """Something was entered during a guided test. It can tell who the patient is."""

    type: ClassVar[str] = "entry"
    bed: str
    t: float
    field: str
    value: EntryValue


Event = (
    BeatEvent
    | RevisionEvent
    | VitalsEvent
    | OximetryEvent
    | WavesEvent
    | IndicesEvent
    | AlarmEvent
    | PatternEvent
    | SetupEvent
    | MarkerEvent
    | StatusEvent
    | GapEvent
    | MotionEvent
    | PhaseEvent
    | EntryEvent
)
EVENT_TYPES: tuple[str, ...] = tuple(kind.type for kind in Event.__args__)
SENT_ONCE = ("alarm", "status", "marker", "phase", "entry", "setup")
"""No later event repeats what these say, so an output that missed one would stay wrong."""
BASELINE = "baseline"
"""The window of the indices that later ones are compared with."""


@dataclass(frozen=True, slots=True)
class Update:
    """What an output receives: a bed's latest chunk, if any, and what came of it."""

    bed: str
    chunk: "Chunk | None"
    events: list[Event]
    qrs_t: list[float] = field(default_factory=list)
    """QRS complexes as first detected. Each becomes a beat event a beat later, or was noise."""


def as_dict(event: Event) -> dict[str, Any]:
    names = (f.name for f in dataclasses.fields(event) if f.metadata.get("json", True))
    return {"type": event.type} | {name: getattr(event, name) for name in names}


def as_json(event: Event) -> str:
    return json.dumps(as_dict(event), allow_nan=False, separators=(",", ":"))
