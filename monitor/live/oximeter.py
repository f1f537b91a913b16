"""Brings an oximeter's readings to a bed, in a task of their own beside the bed's source."""

import functools

from drivers.bluetooth.oximeter.link import follow_oximeter
from drivers.oximetry import Oximetry
from monitor.common.errors import InputError
from monitor.live.session import Session


def attach_oximeter(session: Session, name: str, search_s: float) -> None:
    """Raises `InputError` unless there is one bed, and a name or an address."""
    wanted = name.strip().removeprefix("ble:").strip()
    if not wanted:
        raise InputError("--oximeter needs a name or an address; `hrvmon scan` lists them.")
    if len(session.beds) > 1:
        raise InputError("--oximeter is on one patient's finger, so it takes one source.")
    [bed] = session.beds

    def hear(reading: Oximetry) -> None:
        session.hear_oximeter(bed, reading)

    tell = functools.partial(session.report, bed, problem=True)
    session.add_companion(lambda: follow_oximeter(wanted, search_s, hear, tell))
