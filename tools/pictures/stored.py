"""The review window, and the reports of stored data."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from PIL import Image
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from monitor.display.review.window import ReviewWindow
from monitor.stored.review.review import Review
from tools.pictures.studio import SETTINGS, Studio, click, until

_HEADLESS = "--headless", "--speed", "max", "--patient", "P-017"
# The worked example of docs/reference/cohort.md.
_COHORT = {
    "healthy": ("nsr2db/*.ecg", "nsrdb/*.atr"),
    "heart failure": ("chf2db/*.ecg", "chfdb/chf0[1-3].ecg"),
}


def stay(studio: Studio) -> None:
    source = "sim:arrhythmia?bed=bed-3&duration=1800"
    studio.hrvmon("monitor", source, *_HEADLESS, "--record-dir", studio.scratch)
    [recording] = studio.scratch.glob("*.hrvmon")
    with _reviewing(recording) as window:
        window.view.select((520, 820))
        window.view.go_to(931.5)
        until(lambda: window.is_settled)
        studio.window("review", window)
    studio.hrvmon("analyze", recording, "--report", studio.scratch / "stay.pdf")
    studio.report("report-stay", studio.scratch / "stay.pdf")


def groups(studio: Studio) -> None:
    with _reviewing(studio.data / "mitdb" / "223.hea") as window:
        click(window, "Groups")
        until(lambda: window.is_settled)
        studio.window("review-groups", window)


def visits(studio: Studio) -> None:
    recordings = []
    for seed, distance_m in enumerate((395, 440, 468), 1):
        folder = studio.scratch / str(seed)
        options = "--distance", distance_m, "--record-dir", folder
        patient = "--age", 60, "--sex", "male", "--height", 175, "--weight", 80
        studio.hrvmon("walk", f"sim:walk?seed={seed}", *_HEADLESS, *options, *patient)
        recordings += folder.glob("*.hrvmon")
    pdf = studio.scratch / "visits.pdf"
    studio.hrvmon("compare", *recordings, "--names", "week 1,week 6,week 12", "--report", pdf)
    studio.report("report-visits", pdf)


def cohort(studio: Studio) -> None:
    rows = [
        f"{path},{path.stem},{group}"
        for group, patterns in _COHORT.items()
        for pattern in patterns
        for path in sorted(studio.data.glob(pattern))
    ]
    manifest, out = studio.scratch / "holter.csv", studio.scratch / "results"
    manifest.write_text("\n".join(["file,subject,group", *rows]), encoding="utf-8")
    studio.hrvmon("cohort", manifest, "--preset", "multiday", "--jobs", 1, "--out", out)
    figure = QSvgRenderer(str(min(out.rglob("*bands*.svg"))))
    size = figure.defaultSize()
    picture = QImage(size * (1100 / size.width()), QImage.Format.Format_RGB32)
    picture.fill("white")
    with QPainter(picture) as painter:
        figure.render(painter)
    studio.save("cohort-bands", Image.fromqimage(picture))


@contextlib.contextmanager
def _reviewing(path: Path) -> Iterator[ReviewWindow]:
    window = ReviewWindow(Review(str(path), SETTINGS))
    window.show()
    try:
        until(lambda: window.is_settled)
        yield window
    finally:
        window.close()
