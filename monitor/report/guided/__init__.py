"""The reports of the walk test and the rest test."""

import dataclasses

from drivers.stream import SourceError
from monitor.protocols.rest import RestResult
from monitor.protocols.walk import WalkResult
from monitor.report.guided.rest import rest_document
from monitor.report.guided.walk import walk_document
from monitor.report.render.document import Document, Text


def guided_document(result: WalkResult | RestResult) -> Document:
    """A recording that can no longer be read costs its strips and its alarms, but not the test."""
    try:
        return _document(result)
    except SourceError as error:
        course = dataclasses.replace(result.course, stored=None)
        document = _document(dataclasses.replace(result, course=course))
        warning = Text(f"The strips and the alarms are missing. {error}", "warning")
        return dataclasses.replace(document, blocks=[warning, *document.blocks])


def _document(result: WalkResult | RestResult) -> Document:
    return walk_document(result) if isinstance(result, WalkResult) else rest_document(result)
