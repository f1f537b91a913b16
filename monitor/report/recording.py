"""The report that suits a recording or a file."""

from drivers.stream import StoredStream
from dsp.hrv.beat_table import BeatTable
from monitor.protocols.stored import stored_result
from monitor.report.guided import guided_document
from monitor.report.render.document import Document
from monitor.report.stay.pages import stay_document
from monitor.report.stay.reading import read_stay
from monitor.settings.model import Settings
from monitor.stored.analysis.plan import Options, make_plan
from monitor.stored.analysis.result import open_finite


def recording_document(source: str, settings: Settings, lead: str | None = None) -> Document:
    """That of the test which it holds, or else that of a stay, as far as it has been written.

    Raises
    ------
    SourceError, InputError
        If the file or its edits cannot be read.
    """
    stored, options = open_finite(source), Options(lead=lead)
    return held_test_document(source, stored, options, settings) or stay_document(
        read_stay(source, stored, make_plan(settings, options), settings)
    )


def held_test_document(
    source: str,
    stored: StoredStream,
    options: Options,
    settings: Settings,
    beats: BeatTable | None = None,
) -> Document | None:
    """None if there is no test, or if the options ask for another analysis than the test's.

    `beats` are those that the options give before any cleaning, if they have been read already.
    """
    if options != Options(options.preset):
        return None
    test = stored_result(source, stored, settings, beats)
    asked = options.preset.strip().lower()
    if test is None or asked not in (Options().preset, test.analysis.plan.preset):
        return None
    return guided_document(test)
