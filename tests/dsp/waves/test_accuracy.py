"""Floors just under docs/reference/figures.md, on patients that the network never saw."""

import numpy as np
import pytest

from benchmarks.patients import held_out_networks, is_aside, records
from benchmarks.waves import breathing_errors, events_of, graft_shifts, interval_errors
from drivers.files.wfdb_record import wfdb_package


def aside(folder):
    return [record for record in records(folder, "hea") if is_aside(record)]


@pytest.mark.parametrize(("database", "within", "sd_ms"), [("qtdb", 90, 22), ("ludb", 75, 10)])
def test_qt_is_near_the_cardiologists(data, database, within, sd_ms):
    with held_out_networks():
        errors = interval_errors(aside(data / database))["qt_ms"]
    assert errors.within_pct > within and errors.sd < sd_ms and abs(errors.bias) < 6


def test_breathing_is_near_the_marked_breaths(data):
    errors = breathing_errors(aside(data / "bidmc"))
    assert errors.within_pct > 88 and errors.sd < 1


def test_a_known_shift_is_measured_and_alarmed_in_noise(data):
    with held_out_networks():
        grafts = graft_shifts(aside(data / "qtdb"), [0.2])
    assert grafts.errors.within_pct > 85 and grafts.errors.sd < 0.015
    assert np.median(grafts.delays_s) < 90
    assert grafts.after_turning <= 1


def test_ischaemia_that_changes_the_qrs_is_not_taken_for_a_turn(data):
    mv = wfdb_package().rdrecord(str(data / "edb" / "e0103")).p_signal
    alarms = [e for e in events_of(mv, 250) if e.type == "alarm" and e.name == "st_change"]
    assert [alarm.t // 60 for alarm in alarms if alarm.active][:3] == [15, 28, 40]
