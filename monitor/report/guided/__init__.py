"""The reports of the walk test and the rest test."""

from monitor.protocols.rest import RestResult
from monitor.protocols.walk import WalkResult
from monitor.report.document import Document
from monitor.report.guided.rest import rest_document
from monitor.report.guided.walk import walk_document


def guided_document(result: WalkResult | RestResult) -> Document:
    return walk_document(result) if isinstance(result, WalkResult) else rest_document(result)
