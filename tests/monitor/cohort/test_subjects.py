"""Each subject's curves in the report."""

from monitor.cohort.report import document
from tests.monitor.cohort.cohorts import cohort, table, write_manifest, write_recording


def test_the_report_draws_a_line_for_each_recording_and_curve(tmp_path, monkeypatch):
    rows = [(f"{i}.txt", f"s{i}", "AAB"[i]) for i in range(3)]
    for i, (file, _, _) in enumerate(rows):
        write_recording(tmp_path / file, i, n=2400)
    manifest, figures = write_manifest(tmp_path / "list.csv", rows), []
    draw = document.subject_curves

    def keep(*arguments):
        figures.extend(draw(*arguments))
        return figures

    monkeypatch.setattr(document, "subject_curves", keep)
    cohort(manifest, "--indices", "mse_area_1_5,lambda_100", "--clean", "none", "--jobs", 1)

    [figure] = figures
    panels = {(axes.get_title("left"), axes.get_ylabel()): axes for axes in figure.axes}
    # A density has the Gaussian's line too.
    counts = {("A", "MSE"): 2, ("A", "Density"): 3, ("B", "MSE"): 1, ("B", "Density"): 2}
    assert {name: len(axes.lines) for name, axes in panels.items()} == counts
    listed = table(manifest, "recording_curves", subject="s2", curve="mse")
    assert [*panels["B", "MSE"].lines[0].get_ydata()] == [float(row["value"]) for row in listed]
    assert panels["A", "MSE"].get_ylim() == panels["B", "MSE"].get_ylim()
    assert len(table(manifest, "recording_curves", subject="s2", curve="increments")) == 65
    assert list((tmp_path / "out").rglob("*-subjects.svg"))
