"""The detector beside SleepECG and a watch, on the Polar H10 ride.

python -m benchmarks.detector DATA
"""

import argparse
import csv
from pathlib import Path

import numpy as np
import sleepecg

from benchmarks.annotations import pair_up
from benchmarks.h10_ride import ride_chunks
from dsp.beat import Beat
from dsp.beats.detector import BeatDetector
from dsp.heart_rate import HeartRate

_RIDE_HZ = 130
_WATCH_STARTS_S = 265


def read_ride(folder: Path) -> tuple[np.ndarray, np.ndarray]:
    chunks = list(ride_chunks(folder / "cycling_pmd.bin"))
    return np.concatenate([c.t for c in chunks]), np.concatenate([c.samples_mv for c in chunks])


def ride_beats(t: np.ndarray, mv: np.ndarray) -> list[Beat]:
    detector = BeatDetector(_RIDE_HZ)
    return detector.feed(t, mv) + detector.flush()


def watch_agreement_pct(folder: Path, beats: list[Beat]) -> float:
    """The share of the watch's readings that the shown rate is within 3 bpm of."""
    with (folder / "cycling_heart_rate.csv").open() as file:
        rows = list(csv.DictReader(file))
    rate, added, agrees = HeartRate(), 0, []
    for row in rows:
        hours, minutes, seconds = map(int, row["time"].split(":"))
        t = _WATCH_STARTS_S + 3600 * hours + 60 * minutes + seconds
        if t > beats[-1].t:
            break
        while beats[added].t < t:
            rate.add(beats[added])
            added += 1
        agrees.append(abs((rate.bpm(t) or 0) - float(row["hr_bpm"])) <= 3)
    return 100 * float(np.mean(agrees))


def skipped_beats(t: np.ndarray) -> int:
    """How many intervals above 150 bpm are about a multiple of their neighbours."""
    rr_s = np.diff(t)
    usual_s = np.median(np.lib.stride_tricks.sliding_window_view(np.pad(rr_s, 5, "edge"), 11), 1)
    return int(np.sum((usual_s < 0.4) & (rr_s > 1.7 * usual_s)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    t, ride_mv = read_ride(data / "h10")
    beats = ride_beats(t, ride_mv)
    ours_t = np.array([beat.t for beat in beats])
    peer_t = t[sleepecg.detect_heartbeats(ride_mv[:, 0].copy(), _RIDE_HZ)]
    print(f"ride: within 3 bpm of the watch {watch_agreement_pct(data / 'h10', beats):.1f}%")
    print(
        f"ride: skipped beats above 150 bpm: ours {skipped_beats(ours_t)},",
        f"SleepECG {skipped_beats(peer_t)}; {np.sum(pair_up(peer_t, ours_t) < 0)} only we find",
    )


if __name__ == "__main__":
    main()
