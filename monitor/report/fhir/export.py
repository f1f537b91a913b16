"""Makes the bundle of a recording or file, and saves it."""

import json
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from drivers.files.common import UNKNOWN_DATE
from drivers.origin import is_simulated
from drivers.recording.reader import Recording
from drivers.recording.writer import open_private
from drivers.stream import StoredStream
from monitor.bed.phases.journal import Journal
from monitor.common.errors import InputError, RunError
from monitor.common.progress import with_progress
from monitor.common.times import parse_start, parse_zone, start_of
from monitor.common.whole_file import write_whole
from monitor.common.words import count_text
from monitor.report.fhir.bundle import Context, make_bundle
from monitor.report.fhir.results import read_results
from monitor.settings.model import Settings
from monitor.stored.analysis.result import open_finite
from monitor.stored.edits.apply import stored_edits
from monitor.stored.edits.changes import Note


@dataclass(frozen=True, slots=True)
class FhirOptions:
    """As the command line has them."""

    lead: str | None = None
    patient_code: str | None = None
    start: str | None = None
    time_zone: str | None = None


def export_fhir(
    source: str, out: Path, settings: Settings, options: FhirOptions | None = None
) -> str:
    """Write the results of the test in `source`, or else of its whole length, to a new file.

    Returns what to tell the user: what was written, and what it lacks.

    Raises
    ------
    InputError, SourceError
        If `out`, the options or the source cannot be used.
    RunError
        If writing fails.
    """
    options = options or FhirOptions()
    if out.suffix.lower() != ".json":
        raise InputError(f"A FHIR bundle is JSON, so {out} must end in .json.")
    stored = open_finite(source)
    code = _patient_code(stored, options.patient_code)
    start, doubt_of_time = _start(stored, options)
    results = read_results(stored, settings, options.lead, with_progress)
    # Damage comes to light only in reading.
    warning = stored.warning if isinstance(stored, Recording) else None
    notes = [note for note in (results.remark, warning) if note]
    context = Context(code, start, is_simulated(stored), results.is_complete and not warning, notes)
    bundle = make_bundle(results.measures, context)
    _save(out, f"{json.dumps(bundle, ensure_ascii=False, allow_nan=False, indent=2)}\n".encode())
    n_withheld = sum(isinstance(measure.value, str) for measure in results.measures)
    is_edited = any(not isinstance(edit, Note) for edit in stored_edits(stored))
    sentences = (
        f"Wrote {count_text(len(results.measures), 'observation')}"
        f"{f', {n_withheld} of them withheld,' * bool(n_withheld)} to {out}"
        f"{', with the edits made in review' * is_edited}.",
        "They are simulated, and marked as test data." * context.is_simulated,
        "They name no patient; --patient gives a code." * (not code),
        doubt_of_time,
        *notes,
    )
    return " ".join(filter(None, sentences))


def _patient_code(stored: StoredStream, given: str | None) -> str | None:
    meta = stored.meta if isinstance(stored, Recording) else {}
    own = str(Journal.of(stored).values.get("patient_code") or meta.get("patient_code") or "")
    own, given = own.strip(), (given or "").strip()
    if own and given and own != given:
        raise InputError(f"The recording is of the patient {own!r}, not {given!r}.")
    # FHIR's strings hold no control characters.
    return "".join(sign if sign.isprintable() else " " for sign in own or given).strip() or None


def _start(stored: StoredStream, options: FhirOptions) -> tuple[datetime | None, str | None]:
    """With a zone, and a sentence if the date is unknown or the zone is assumed."""
    given = None if options.start is None else parse_start(options.start)
    zone = None if options.time_zone is None else parse_zone(options.time_zone)
    start = start_of(stored.start_time, given, zone)
    if start is None or start.date() == UNKNOWN_DATE:
        return None, "They have no times, as the date is not known; --start gives it."
    stated = given if isinstance(given, datetime) else stored.start_time
    if zone or (stated and stated.tzinfo):
        return start, None
    assumed = "The times are taken to be in this machine's zone; --time-zone names another."
    return start if start.tzinfo else start.astimezone(), assumed


def _save(out: Path, content: bytes) -> None:
    try:
        # Taking the name first is what keeps `write_whole` from replacing someone's file.
        open(out, "xb", opener=open_private).close()
        try:
            write_whole(out, content)
        except BaseException:
            out.unlink(missing_ok=True)
            raise
    except FileExistsError:
        raise InputError(f"{out} exists, and is never overwritten; choose another name.") from None
    except (FileNotFoundError, NotADirectoryError, PermissionError) as error:
        raise InputError(f"Cannot write {out}: {error.strerror}.") from error
    except OSError as error:
        raise RunError(f"Cannot write {out}: {error.strerror or error}.") from error
