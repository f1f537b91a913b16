"""Which SpO₂ is believed, and when it raises an alarm."""

from drivers.oximetry import Oximetry
from monitor.bed.oxygen import Oxygen


def judged(*stretches):
    """Each stretch is its seconds, the oximeter's reading or None, and the heart rate."""
    oxygen, seconds = Oxygen("bed"), []
    for length_s, reading, hr_bpm in stretches:
        for _ in range(length_s):
            t = len(seconds) + 1
            if reading:
                oxygen.hear(t - 0.5, Oximetry(*reading))
            seconds.append((oxygen.judge(t, hr_bpm, 90), set(oxygen.causes)))
    return [event for event, _ in seconds], [causes for _, causes in seconds]


def test_a_bed_without_an_oximeter_says_nothing_of_it():
    assert judged((30, None, 70)) == ([None] * 30, [set()] * 30)


def test_a_low_value_must_last_ten_seconds():
    _, causes = judged((9, (85, 70), 70), (1, (90, 70), 70), (10, (89, 70), 70), (1, (95, 70), 70))
    assert causes == [set()] * 19 + [{"low_spo2"}, set()]


def test_a_flagged_value_is_not_shown_and_raises_only_the_technical_alarm():
    events, causes = judged((20, (80, 70, "weak pulse"), 70))
    assert (events[-1].spo2_pct, events[-1].reason) == (None, "weak pulse")
    assert causes == [set()] * 14 + [{"no_spo2"}] * 6


def test_a_pulse_that_follows_the_steps_is_not_believed_but_one_that_lags_is():
    events, _ = judged((20, (97, 80), 80), (10, (97, 80), 120), (20, (97, 80), 120))
    assert all(event.spo2_pct == 97 for event in events[:30])
    assert (events[-1].spo2_pct, events[-1].pulse_bpm) == (None, 80)
    assert "disagrees" in events[-1].reason


def test_without_a_heart_rate_the_oximeter_goes_on():
    events, _ = judged((5, (97, 80), 120), (5, (97, 80), None))
    assert [event.spo2_pct for event in events] == [None] * 5 + [97] * 5


def test_a_low_value_that_is_lost_from_sight_stands_for_a_minute():
    events, causes = judged((15, (82, 70), 70), (80, None, 70))
    assert (events[20].spo2_pct, events[20].reason) == (None, "the oximeter is silent")
    assert (causes[70], causes[-1]) == ({"low_spo2", "no_spo2"}, {"no_spo2"})
