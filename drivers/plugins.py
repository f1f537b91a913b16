"""Drivers that other packages install, as docs/developers/adding-a-driver.md describes."""

from importlib.metadata import entry_points

from drivers.address import Address
from drivers.stream import Source, SourceError

_GROUP = "hrvmon.drivers"


def installed_schemes() -> list[str]:
    return sorted(entry_points(group=_GROUP).names)


def open_installed(address: Address) -> Source:
    entry = entry_points(group=_GROUP)[address.scheme]
    try:
        opener = entry.load()
    except Exception as error:
        raise SourceError(
            f"The driver for {address.scheme}: could not be loaded ({error!r}); install it again."
        ) from error
    source: Source = opener(address)
    return source
