"""Narrows an ECG to the one lead that the user chose."""

import dataclasses
import functools

from drivers.stream import Chunk, EcgChunk, EcgLayout
from monitor.common.errors import InputError


def keep_lead(chunk: Chunk, lead: str) -> Chunk:
    """`lead` is a name, in any case, or a position counted from 0."""
    if not isinstance(chunk, EcgChunk):
        return chunk
    column, layout = _narrowed(chunk.layout, lead)
    return EcgChunk(chunk.t, chunk.samples_mv[:, column : column + 1], layout)


@functools.lru_cache(maxsize=256)
def _narrowed(layout: EcgLayout, lead: str) -> tuple[int, EcgLayout]:
    names = [name.casefold() for name in layout.lead_names]
    if lead.isdecimal() and int(lead) < len(names):
        column = int(lead)
    elif lead.casefold() in names:
        column = names.index(lead.casefold())
    else:
        choices = ", ".join(f"{name} ({i})" for i, name in enumerate(layout.lead_names))
        raise InputError(f"There is no lead {lead!r}; this source has {choices}.")
    return column, dataclasses.replace(
        layout,
        lead_names=(layout.lead_names[column],),
        step_mv=layout.step_mv and (layout.step_mv[column],),
    )
