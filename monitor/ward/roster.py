"""Which monitor a message is from, and under which name its bed is shown."""

from dataclasses import dataclass
from typing import cast

from drivers.mqtt.connection import Message
from drivers.mqtt.topics import WAVEFORM, MalformedError, split_topic
from drivers.mqtt.waveform import Packet, unpack
from drivers.stream import Chunk
from monitor.events import Update
from monitor.ward.parsing import Payload, Status, parse
from monitor.ward.payloads import GATEWAY, GONE
from monitor.ward.remote_bed import RemoteBed

_UNANALYSED = "A gateway is at this bed, but no monitor analyses its samples."


@dataclass(frozen=True, slots=True)
class Restart:
    """In place of an update's chunk: the bed's stream begins anew, so forget what it showed."""

    bed: str


class FullError(MalformedError):
    """The station shows as many beds as it may."""


class Roster:
    """Two monitors that claim one bed may be at two patients, so each gets a place of its own."""

    def __init__(self, max_beds: int) -> None:
        self.beds: dict[str, RemoteBed] = {}
        """By the name shown."""
        self._max_beds = max_beds
        self._claims: dict[str, list[RemoteBed]] = {}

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
        if not bed:
            if not self._deserves_place(claim, content, now_at, retained=retained):
                return []
            bed, updates = self._place(claim, content.run, now_at)
        if isinstance(content, Packet):
            return updates if retained else updates + bed.see_packet(content, now_at)
        return updates + bed.see(content, now_at, retained=retained)

    def _see_gateway(self, status: Status, now_at: float, *, retained: bool) -> list[Update]:
        """Its bed is shown until a monitor takes over, or nobody would miss that monitor."""
        bed = self._known(status.bed, GATEWAY)
        updates: list[Update] = []
        is_back = bed and bed.status.state == "ended" and status.state not in GONE
        if is_back or (status.bed not in self._claims and _is_worth_showing(status)):
            bed, updates = self._place(status.bed, GATEWAY, now_at)
        if status.state not in GONE:
            changes = {"state": "connecting", "detail": _UNANALYSED, "problem": True}
            status = status.model_copy(update=changes)
        return updates + bed.see(status, now_at, retained=retained) if bed else []

    def _known(self, claim: str, run: str | None) -> RemoteBed | None:
        """A message with no run is taken to be from the bed's first monitor."""
        claimants = self._claims.get(claim, ())
        return next((bed for bed in claimants if run in (bed.run, None)), None)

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

    def _place(self, claim: str, run: str | None, now_at: float) -> tuple[RemoteBed, list[Update]]:
        """The place of a run that is over, or else a new one; and the updates that tell of it."""
        if claim not in self._claims:
            return self._admit(claim, run, now_at), []
        claimants = self._claims[claim]
        for place, old in enumerate(claimants):
            if old.run == GATEWAY or not old.is_alive(now_at):
                bed = claimants[place] = RemoteBed(old.name, run, now_at, old.origin)
                self.beds[bed.name] = bed
                return bed, [Update(bed.name, cast(Chunk, Restart(bed.name)), [])]
        bed = self._admit(claim, run, now_at)
        return bed, [each.notice("Two monitors claim this bed.") for each in self._claims[claim]]

    def _admit(self, claim: str, run: str | None, now_at: float) -> RemoteBed:
        if len(self.beds) >= self._max_beds:
            raise FullError(claim)
        name, count = claim, 1
        while name in self.beds:
            count += 1
            name = f"{claim} ({count})"
        self.beds[name] = RemoteBed(name, run, now_at)
        self._claims.setdefault(claim, []).append(self.beds[name])
        return self.beds[name]


def _is_worth_showing(status: Status) -> bool:
    """A bed that died is, but not one that was ended in good order."""
    return status.state != "ended" or status.problem
