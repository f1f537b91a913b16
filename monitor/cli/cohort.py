"""`hrvmon cohort`."""

from pathlib import Path
from typing import Annotated

import typer

from monitor.cli.options import ConfigOption, check_jobs
from monitor.common.errors import InputError, RunError

_MANIFEST = typer.Argument(
    metavar="MANIFEST", help="CSV or xlsx with the columns file, subject, group and perhaps visit."
)
_OUT = typer.Option("--out", metavar="DIR", help="The folder for the tables and the report.")
_PRESET = typer.Option("--preset", metavar="NAME", help="The study to perform, as in analyze.")
_CLEAN = typer.Option(
    "--clean", metavar="auto|none|percent20", help="Which intervals count, as in analyze."
)
_INDICES = typer.Option("--indices", metavar="KEY,...", help="Compute and compare only these.")
_START = typer.Option(
    "--start", metavar="TIME", help="When the records began, where the manifest has no start."
)
_ZONE = typer.Option("--time-zone", metavar="NAME", help="Where they were made: Europe/Madrid.")
_JOBS = typer.Option("--jobs", metavar="N", help="Files at once; by default one for each core.")
_REFERENCE = typer.Option(
    "--reference", metavar="GROUP", help="The controls; by default the first group listed."
)
_LINEAR = typer.Option(
    "--linear",
    metavar="KEY,...",
    help="The indices to which another is added; by default those of time and frequency.",
)
_NONLINEAR = typer.Option(
    "--nonlinear", metavar="KEY,...", help="The indices that are added; by default the others."
)
_SEED = typer.Option("--seed", metavar="N", help="For the bootstrap and the cross-validation.")
_SCHEDULER = typer.Option(
    "--scheduler", metavar="ADDRESS", help="Analyse on this Dask cluster, as tcp://HOST:8786."
)


def cohort(
    manifest: Annotated[Path, _MANIFEST],
    out: Annotated[Path, _OUT],
    preset: Annotated[str, _PRESET] = "standard",
    clean: Annotated[str | None, _CLEAN] = None,
    indices: Annotated[str | None, _INDICES] = None,
    start: Annotated[str | None, _START] = None,
    time_zone: Annotated[str | None, _ZONE] = None,
    reference: Annotated[str | None, _REFERENCE] = None,
    linear: Annotated[str | None, _LINEAR] = None,
    nonlinear: Annotated[str | None, _NONLINEAR] = None,
    seed: Annotated[int, _SEED] = 0,
    jobs: Annotated[int | None, _JOBS] = None,
    scheduler: Annotated[str | None, _SCHEDULER] = None,
    config: ConfigOption = None,
) -> None:
    """Compare groups of patients: a study's tables, figures and report."""
    check_jobs(jobs)
    if jobs is not None and scheduler is not None:
        raise InputError("Choose one of --jobs and --scheduler.")
    if seed < 0:
        raise InputError(f"--seed must be at least 0, not {seed}.")
    from monitor.cohort.choice import Choice
    from monitor.cohort.folder import REPORT
    from monitor.cohort.gather import Workers
    from monitor.cohort.manifest import read_manifest
    from monitor.cohort.run import run_cohort
    from monitor.common.words import count_text
    from monitor.settings.load import load_settings
    from monitor.stored.analysis.plan import Options, make_plan

    settings = load_settings(config)
    keys = None if indices is None else indices.split(",")
    plan = make_plan(settings, Options(preset, clean, keys=keys, start=start, time_zone=time_zone))
    choice, workers = Choice.of(linear, nonlinear), Workers(jobs, scheduler)
    listed = read_manifest(manifest, reference)
    study, replaced = run_cohort(listed, out, plan, settings, choice, workers, seed)
    recordings, excluded, from_cache = study.gathered
    for warning in study.warnings + study.baseline.notes:
        typer.echo(warning, err=True)
    for entry, reason, _ in excluded:
        typer.echo(f"Excluded {entry.file or entry.subject}, line {entry.line}. {reason}", err=True)
    subjects = len({recording.entry.subject for recording in recordings})
    in_place = ", in place of the earlier ones" if replaced else ""
    typer.echo(
        f"Used {len(recordings)} of {len(listed.entries)} recordings, of "
        f"{count_text(subjects, 'subject')}; {from_cache} came from the cache.\n"
        f"Wrote {out / REPORT} and its tables{in_place}."
    )
    if any(each.is_ours for each in excluded):
        raise RunError("The results are incomplete; the same command tries the failed files again.")
