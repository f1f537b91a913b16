"""Picks the strap or oximeter that the user means. Another patient's must never be taken for it."""

import asyncio
from contextlib import suppress

from drivers.bluetooth.radio import Backends, Kind, Sighting, listening
from drivers.stream import SourceError

# After a first match, time for any other strap that matches to be heard.
_RIVALS_S = 3.0
_ADVICE = {
    "strap": "moisten its electrodes, put it on, bring it near, and close any app or watch that is "
    "connected to it; if that fails, take out its battery for a minute",
    "oximeter": "put it on a finger, bring it near, and close any app that is connected to it",
}


async def find_device(
    backends: Backends, wanted: str, search_s: float, kind: Kind = "strap"
) -> Sighting:
    """`wanted` is an address, a name, part of a name, or empty for the only strap in range."""
    key = wanted.casefold()
    seen: dict[str, Sighting] = {}
    matched = asyncio.Event()

    def hear(strap: Sighting) -> None:
        seen[strap.device.address.casefold()] = strap
        if key in seen or key in strap.name.casefold():
            matched.set()

    async with listening(backends, hear, kind):
        with suppress(TimeoutError):
            async with asyncio.timeout(search_s):
                await matched.wait()
            if key not in seen:
                await asyncio.sleep(min(_RIVALS_S, search_s))

    if key in seen:
        return seen[key]
    matches = [strap for strap in seen.values() if key in strap.name.casefold()]
    matches = [strap for strap in matches if key and key == strap.name.casefold()] or matches
    if len(matches) == 1:
        return matches[0]
    if matches:
        raise SourceError(f"Several {kind}s are in range; choose one of {_listed(matches)}.")
    missing = f"The {kind} {wanted!r} was not found" if wanted else f"No {kind} was found"
    others = f" (in range: {_listed(list(seen.values()))})" if seen else ""
    raise SourceError(f"{missing}{others}: {_ADVICE[kind]}.")


def _listed(straps: list[Sighting]) -> str:
    return ", ".join(sorted(f"ble:{s.device.address} {s.name!r}" for s in straps))
