"""The cache, interrupted runs, lost processes, and a Dask cluster on this machine."""

import os
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from distributed import LocalCluster

from drivers.files.wfdb_record import wfdb_package
from drivers.sources import open_stored
from monitor.cohort import cluster, fingerprint
from monitor.cohort import gather as gathering
from monitor.cohort.fingerprint import content_digest
from monitor.cohort.gather import Workers, gather
from monitor.cohort.manifest import read_manifest
from monitor.cohort.measure import measure
from monitor.common.errors import InputError, RunError
from monitor.common.progress import progress_bar
from monitor.settings.model import Settings
from monitor.stored.analysis.plan import Options, make_plan
from monitor.stored.analysis.tasks import Task, run_here
from monitor.stored.edits.changes import Noise
from monitor.stored.edits.journal import Journal
from tests.monitor.cohort.cohorts import cohort, table, two_groups, write_recording

PLAN = make_plan(Settings(), Options(keys=["sdnn_ms"]))


def gathered(manifest, plan=PLAN, scheduler=None):
    return gather(read_manifest(manifest), plan, Settings(), Workers(1, scheduler), progress_bar())


def test_the_cache_goes_by_content_settings_and_version(tmp_path, monkeypatch):
    manifest = two_groups(tmp_path / "here", 2)
    first = gathered(manifest)
    assert (first.from_cache, gathered(manifest)) == (0, first._replace(from_cache=4))
    shutil.copytree(tmp_path / "here", tmp_path / "there", copy_function=shutil.copy)
    assert gathered(tmp_path / "there/list.csv").from_cache == 4

    changed = manifest.with_name("0.txt")
    before = changed.stat()
    _, sdnn_ms = write_recording(changed, 5)
    os.utime(changed, ns=(before.st_atime_ns, before.st_mtime_ns))
    Journal(open_stored(str(manifest.with_name("1.txt")))).add(Noise(10.0, 20.0))
    recordings, _, from_cache = gathered(manifest)
    assert from_cache == 2
    assert recordings[0].phases[""].indices["sdnn_ms"] == pytest.approx(sdnn_ms)
    assert recordings[1].phases[""].n_nn < first.recordings[1].phases[""].n_nn

    other = make_plan(Settings(indices={"entropy_m": 3}), Options(keys=["sdnn_ms"]))
    assert gathered(manifest, other).from_cache == 0
    monkeypatch.setattr(fingerprint, "version", lambda: "99")
    assert gathered(manifest).from_cache == 0


def test_every_file_of_a_wfdb_record_counts(tmp_path):
    wfdb, folder = wfdb_package(), str(tmp_path)
    signal = np.sin(np.arange(500.0))[:, None]
    wfdb.wrsamp("r", 250, ["mV"], ["ECG"], signal, fmt=["16"], write_dir=folder)
    wfdb.wrann("r", "atr", np.array([10, 210, 410]), ["N"] * 3, write_dir=folder)

    def digests():
        return np.array([content_digest(str(tmp_path / name)) for name in ("r", "r.atr")])

    first = digests()
    (tmp_path / "r.dat").write_bytes(bytes(1000))
    assert (first != (second := digests())).tolist() == [True, False]
    header = tmp_path / "r.hea"
    header.write_text(header.read_text().replace(" 250 ", " 200 "))
    assert (second != digests()).all()


def test_an_interrupted_run_resumes_and_a_damaged_entry_is_made_again(
    tmp_path, monkeypatch, own_user_folders
):
    def interrupted(source, **arguments):
        if source.endswith("3.txt"):
            raise KeyboardInterrupt
        return measure(source, **arguments)

    manifest = two_groups(tmp_path)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(gathering, "measure", interrupted)
        gathered(manifest)
    next(own_user_folders.glob("cohort-cache/*")).write_text('{"": {"n_nn"')
    recordings, _, from_cache = gathered(manifest)
    assert (len(recordings), from_cache) == (6, 2)


def test_a_run_goes_on_without_its_cache(tmp_path, own_user_folders, caplog):
    (own_user_folders / "cohort-cache").touch()
    assert len(gathered(two_groups(tmp_path)).recordings) == 6
    assert caplog.text.count("no run can resume") == 1


def test_a_file_that_the_worker_lacks_makes_the_run_incomplete(tmp_path, monkeypatch):
    def elsewhere(source, **arguments):
        return measure(source.replace("0.txt", "1.txt"), **arguments)

    manifest = two_groups(tmp_path, 1)
    monkeypatch.setattr(gathering, "measure", elsewhere)
    with pytest.raises(RunError, match="results are incomplete"):
        cohort(manifest, "--indices", "sdnn_ms")
    assert "does not have the same file" in table(manifest, "excluded")[0]["reason"]


def test_a_process_that_dies_costs_only_its_own_file():
    tasks = {"dies": Task(1, os._exit), "lives": Task("a/b", Path)}
    outcomes = dict(run_here(tasks, 2))
    assert outcomes["lives"] == Path("a/b")
    assert "its process was ended" in str(outcomes["dies"])


def test_a_cluster_gives_the_same_results(tmp_path, monkeypatch):
    manifest = two_groups(tmp_path, 2)
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    # Even with no dashboard the scheduler serves HTTP, by default on a port that may be taken.
    local["scheduler_kwargs"] = {"dashboard": False}
    with LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **local) as running:
        address = running.scheduler_address
        remote = gathered(manifest, scheduler=address)
        assert running.scheduler.n_tasks == 4
        with cluster.connected(address) as client, pytest.raises(RunError, match="worker has"):
            list(client.get_executor().map(cluster._in_worker, [Task("a", Path)], ["0.0"]))
    monkeypatch.setenv("HRVMON_HOME", str(tmp_path / "fresh"))
    assert remote == gathered(manifest)


def test_a_scheduler_needs_the_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="needs Dask"):
        gathered(two_groups(tmp_path, 1), scheduler="unused")
