"""`hrvmon walk` and `hrvmon rest`."""

import dataclasses
import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from monitor.cli import live
from monitor.cli.options import ConfigOption, JsonOption, ReportOption
from monitor.common.errors import InputError

if TYPE_CHECKING:
    from monitor.bed.phases.timetable import Timetable
    from monitor.common.events import EntryValue
    from monitor.protocols.guided import GuidedTest
    from monitor.protocols.rest import RestResult
    from monitor.protocols.walk import WalkResult
    from monitor.settings.model import Settings

_Source = Annotated[str, typer.Argument(help="A file, ble:, serial:PORT or sim:SCENARIO.")]
_LONGEST_PHASE_S = 7 * 86400


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


@live.with_options(but=["exercise"])
def walk(
    source: _Source,
    rest: Annotated[float | None, _option("S", "Rest before the walk; 300 by default.")] = None,
    recovery: Annotated[float | None, _option("S", "Rest after it; 180 by default.")] = None,
    distance: Annotated[float | None, _option("M", "The distance walked.")] = None,
    course: Annotated[float | None, _option("M", "What one lap counts; 30 by default.")] = None,
    age: Annotated[float | None, _option("YEARS", "For the predicted distance and rate.")] = None,
    sex: Annotated[str | None, _option("female|male", "For the predicted distance.")] = None,
    height: Annotated[float | None, _option("CM", "For the predicted distance.")] = None,
    weight: Annotated[float | None, _option("KG", "For the predicted distance.")] = None,
    beta_blocker: Annotated[
        bool | None, typer.Option(help="Whether the patient takes one.", show_default=False)
    ] = None,
    as_json: JsonOption = False,
    report: ReportOption = None,
    *,
    options: live.LiveOptions,
    config: ConfigOption = None,
) -> None:
    """Conduct a six-minute walk test, or analyse a file as one."""
    from monitor.bed.phases.fields import checked
    from monitor.bed.phases.timetable import Timetable
    from monitor.settings.load import load_settings

    options = dataclasses.replace(options, exercise=True)
    given = {
        "distance_m": (distance, "--distance"),
        "course_m": (course, "--course"),
        "age_years": (age, "--age"),
        "sex": (sex, "--sex"),
        "height_cm": (height, "--height"),
        "weight_kg": (weight, "--weight"),
        "beta_blocker": (beta_blocker, None),
    }
    entries = {key: checked(key, value, name) for key, (value, name) in given.items()}
    _check_report(report)
    settings = load_settings(config)
    timetable = Timetable.walk(
        _seconds(rest, "--rest", settings.walk.rest_s),
        _seconds(recovery, "--recovery", settings.walk.recovery_s),
        attended=_is_attended(options),
    )
    retime = rest is not None or recovery is not None
    _conclude(
        _prepare(source, options, settings, timetable, entries, retime), options, as_json, report
    )


@live.with_options(but=["exercise"])
def rest(
    source: _Source,
    settle: Annotated[float | None, _option("S", "Time to settle; 600 by default.")] = None,
    record: Annotated[float | None, _option("S", "Time to record; 900 by default.")] = None,
    as_json: JsonOption = False,
    report: ReportOption = None,
    *,
    options: live.LiveOptions,
    config: ConfigOption = None,
) -> None:
    """Conduct a supine rest test, or analyse a file as one."""
    from monitor.bed.phases.timetable import Timetable
    from monitor.settings.load import load_settings

    _check_report(report)
    settings = load_settings(config)
    timetable = Timetable.rest(
        _seconds(settle, "--settle", settings.rest.settle_s),
        _seconds(record, "--record", settings.rest.record_s),
        attended=_is_attended(options),
    )
    retime = settle is not None or record is not None
    _conclude(_prepare(source, options, settings, timetable, {}, retime), options, as_json, report)


def _seconds(given: float | None, option: str, default: float) -> float:
    if given is not None and not 0 <= given <= _LONGEST_PHASE_S:
        raise InputError(f"{option} must be from 0 to {_LONGEST_PHASE_S} seconds, not {given:g}.")
    return default if given is None else given


def _is_attended(options: live.LiveOptions) -> bool:
    return not (options.headless or options.screenshot or math.isinf(options.speed_factor))


def _prepare(
    source: str,
    options: live.LiveOptions,
    settings: "Settings",
    timetable: "Timetable",
    entries: "dict[str, EntryValue]",
    retime: bool,
) -> "GuidedTest":
    from monitor.protocols.guided import GuidedTest

    if options.speed is None and not timetable.attended:
        # Nobody is there to watch a file play.
        options = dataclasses.replace(options, speed="max")
    session = options.open([source], settings)
    entries = {"patient_code": options.patient} | entries
    test = GuidedTest(session, settings, timetable, source, entries, retime=retime)
    if not timetable.attended and test.planned_end_t is not None:
        session.end_at(test.bed, test.planned_end_t)
    return test


def _conclude(
    test: "GuidedTest", options: live.LiveOptions, as_json: bool, report: Path | None
) -> None:
    """Run the test to its end, and give out its result."""
    from monitor.live.terminal.run import attach_summary, run_headless

    session = test.session
    prints = options.headless and not (as_json or options.jsonl)
    if options.headless:
        if prints and session.sources[test.bed].is_device:
            attach_summary(session)
        run_headless(session)
    else:
        options.require_display()
        from monitor.display.app import show_test

        show_test(test, options.screenshot, report)
    failures = list(session.failures)
    if test.journal.phase and (test.now_t or not failures):
        result = test.result()
        # Before the printing, which a closed pipe would end.
        if report:
            try:
                _save(result, report)
            except Exception as error:
                failures.append(error)
        if as_json or prints:
            _print(result, as_json)
        if shortfall := result.course.shortfall:
            typer.echo(f"Warning: {shortfall}", err=True)
    elif (as_json or report) and not failures:
        raise InputError("The test was not begun, so there is no result.")
    if failures:
        raise ExceptionGroup("the test failed", failures)


def _check_report(report: Path | None) -> None:
    if report:
        from monitor.report.render.save import check_report_path

        check_report_path(report)


def _save(result: "WalkResult | RestResult", report: Path) -> None:
    from monitor.report.guided import guided_document
    from monitor.report.render.save import save_report

    save_report(guided_document(result), report)


def _print(result: "WalkResult | RestResult", as_json: bool) -> None:
    import json

    from rich.console import Console

    from monitor.protocols.table import print_result

    if as_json:
        typer.echo(json.dumps(result.as_dict(), allow_nan=False))
    else:
        print_result(Console(), result)
