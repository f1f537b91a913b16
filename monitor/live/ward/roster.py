"""Which monitor a message is from, and under which name its bed is shown."""

from dataclasses import dataclass
from typing import cast

from drivers.mqtt.connection import Message
from drivers.mqtt.topics import WAVEFORM, split_topic
from drivers.mqtt.waveform import Packet, unpack
from drivers.origin import Origin
from drivers.stream import Chunk
from monitor.common.events import Update
from monitor.live.ward.bare_bed import BareBed
from monitor.live.ward.parsing import Payload, Status, parse
from monitor.live.ward.payloads import GATEWAY, GONE
from monitor.live.ward.remote_bed import SILENT_S, RemoteBed

_MOST_REFUSED = 100
_UNANALYSED = "A gateway is at this bed, but no monitor analyses its samples."


@dataclass(frozen=True, slots=True)
class Restart:
    """In place of an update's chunk: the bed's stream begins anew, so forget what it showed."""

    bed: str


@dataclass(frozen=True, slots=True)
class Departure:
    """In place of an update's chunk: the bed, which sent nothing, has made room for another."""

    bed: str


class Roster:
    """Two monitors that claim one bed may be at two patients, so each gets a place of its own."""

    def __init__(self, max_beds: int) -> None:
        self.beds: dict[str, RemoteBed] = {}
        """By the name shown."""
        self._max_beds = max_beds
        self._claims: dict[str, list[RemoteBed]] = {}
        self._refused_at: dict[str, float] = {}

    def see(self, message: Message, now_at: float) -> list[Update]:
        """Raises `MalformedError` for a message that is to be dropped and counted."""
        claim, kind = split_topic(message.topic)
        retained = message.retain
        content = (
            unpack(message.payload) if kind == WAVEFORM else parse(claim, kind, message.payload)
        )
        if kind == GATEWAY and isinstance(content, Status):
            return self._see_gateway(content, now_at, retained=retained)
        bed = self._known(claim, content.run)
        updates: list[Update] = []
        if isinstance(bed, BareBed) and isinstance(content, Payload):
            if bed.begins_anew(content, now_at):
                bed, updates = self._replace(claim, bed, None, now_at)
        elif not bed and self._deserves_place(claim, content, now_at, retained=retained):
            bed, updates = self._place(claim, content, content.run, now_at)
        if not bed:
            return []
        if isinstance(content, Packet):
            return updates if retained else updates + bed.see_packet(content, now_at)
        return updates + bed.see(content, now_at, retained=retained)

    def refused(self, now_at: float) -> tuple[str, ...]:
        """The beds that are sending, but that there is no room for."""
        self._refused_at = {b: at for b, at in self._refused_at.items() if now_at - at < SILENT_S}
        return tuple(self._refused_at)

    def _see_gateway(self, status: Status, now_at: float, *, retained: bool) -> list[Update]:
        """Its bed is shown while no monitor has it, or nobody would miss that monitor."""
        bed = self._known(status.bed, GATEWAY)
        updates: list[Update] = []
        if claimants := self._claims.get(status.bed):
            unattended = all(each.status.state == "ended" for each in claimants)
            is_news = unattended and status.state not in GONE
        else:
            is_news = _is_worth_showing(status)
        if is_news:
            bed, updates = self._place(status.bed, status, GATEWAY, now_at)
        if status.state not in GONE:
            changes = {"state": "connecting", "detail": _UNANALYSED, "problem": True}
            status = status.model_copy(update=changes)
        return updates + bed.see(status, now_at, retained=retained) if bed else []

    def _known(self, claim: str, run: str | None) -> RemoteBed | None:
        """A message with no run is taken to be from the bed's first monitor, while there is one."""
        claimants = self._claims.get(claim, ())
        bed = next((bed for bed in claimants if bed.run == run), None)
        if bed or run:
            return bed
        return next((b for b in claimants if b.run != GATEWAY and b.status.state not in GONE), None)

    def _deserves_place(
        self, claim: str, content: Packet | Payload, now_at: float, *, retained: bool
    ) -> bool:
        """Neither what the broker kept nor a farewell may push a running monitor aside."""
        if not isinstance(content, Status):
            return not retained
        if claim not in self._claims:
            return _is_worth_showing(content)
        if content.state in GONE:
            return False
        return not retained or not any(bed.is_alive(now_at) for bed in self._claims[claim])

    def _place(
        self, claim: str, content: Packet | Payload, run: str | None, now_at: float
    ) -> tuple[RemoteBed | None, list[Update]]:
        """The place of a run that is over, or else a new one; and the updates that tell of it."""
        for old in self._claims.get(claim, ()):
            if old.run == GATEWAY or not old.is_alive(now_at):
                return self._replace(claim, old, run, now_at)
        updates: list[Update] = []
        if len(self.beds) >= self._max_beds:
            if isinstance(content, Status) and content.state in GONE:
                return None, []
            if not (updates := self._make_room()):
                if claim in self._refused_at or len(self._refused_at) < _MOST_REFUSED:
                    self._refused_at[claim] = now_at
                return None, []
        bed = self._admit(claim, run, now_at)
        if len(claimants := self._claims[claim]) > 1:
            updates += (each.notice("Two monitors claim this bed.") for each in claimants)
        return bed, updates

    def _replace(
        self, claim: str, old: RemoteBed, run: str | None, now_at: float
    ) -> tuple[RemoteBed, list[Update]]:
        bed = self.beds[old.name] = _new_bed(old.name, run, now_at, old.origin)
        claimants = self._claims[claim]
        claimants[claimants.index(old)] = bed
        return bed, [Update(bed.name, cast(Chunk, Restart(bed.name)), [])]

    def _admit(self, claim: str, run: str | None, now_at: float) -> RemoteBed:
        name, count = claim, 1
        while name in self.beds:
            count += 1
            name = f"{claim} ({count})"
        bed = self.beds[name] = _new_bed(name, run, now_at, "live")
        self._claims.setdefault(claim, []).append(bed)
        self._refused_at.pop(claim, None)
        return bed

    def _make_room(self) -> list[Update]:
        """A bed that was ended goes before one that died, and the longest gone first."""
        gone = [(c, bed) for c, beds in self._claims.items() for bed in beds if bed.is_gone]
        if not gone:
            return []
        claim, bed = min(gone, key=lambda p: (p[1].status.state != "ended", p[1].last_heard_at))
        del self.beds[bed.name]
        self._claims[claim].remove(bed)
        if not self._claims[claim]:
            del self._claims[claim]
        return [Update(bed.name, cast(Chunk, Departure(bed.name)), [])]


def _new_bed(name: str, run: str | None, now_at: float, origin: Origin) -> RemoteBed:
    return RemoteBed(name, run, now_at, origin) if run else BareBed(name, now_at)


def _is_worth_showing(status: Status) -> bool:
    """A bed that died is, but not one that was ended in good order."""
    return status.state != "ended" or status.problem
