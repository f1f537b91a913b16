"""What a source makes of messages that are lost, repeated, late or from another sender."""

import numpy as np
import pytest

from drivers.mqtt.source import RemoteLink
from drivers.mqtt.waveform import Packet
from drivers.reconnect import Outbox
from drivers.sources import open_source
from drivers.stream import EcgChunk, EcgLayout, Gap, IntervalChunk, Status
from tests.emulators.following import Heard


class Receiver(Outbox):
    def __init__(self):
        self.heard = Heard()
        super().__init__()
        self.link = RemoteLink(open_source("mqtt://localhost/bed"), self)

    def _put(self, chunk):
        self.heard.append(chunk)

    def second(self, number, at, run="a", **fields):
        """Deliver that second of a sender's ECG, whose samples are their own times."""
        t = number + np.arange(100) / 100
        chunk = EcgChunk(t, t[:, None], EcgLayout(100.0, (run,)))
        self.link.accept(Packet(run, number, "live", [chunk])._replace(**fields), at)

    @property
    def gaps_t(self):
        self.heard.check_rules()
        return [(round(g.t, 2), round(g.end_t, 2)) for g in self.heard.gaps if g.end_t > g.t + 1e-6]


@pytest.fixture
def receiver():
    return Receiver()


def test_repeats_are_dropped_and_a_loss_is_a_gap_of_its_true_length(receiver):
    for number in 0, 1, 1, 0, 4, 2, 5:
        receiver.second(number, at=100)
    assert receiver.gaps_t == [(2, 4)]
    assert receiver.heard.count == 400
    np.testing.assert_array_equal(receiver.heard.t, receiver.heard.samples_mv[:, 0])


def test_no_interval_spans_a_lost_message(receiver):
    for sequence, t in (0, 1.0), (2, 2.0):
        chunk = IntervalChunk(np.array([t]), np.array([1000.0]))
        receiver.link.accept(Packet("a", sequence, "live", [chunk]), 100)
    kinds = [type(chunk) for chunk in receiver.heard if not isinstance(chunk, Status)]
    assert kinds == [IntervalChunk, Gap, IntervalChunk]


def test_a_late_joiner_counts_from_zero(receiver):
    receiver.second(90_000, at=100)
    receiver.second(90_001, at=101)
    assert (receiver.heard.t[0], receiver.gaps_t, receiver.heard.count) == (0, [], 200)


def test_a_restarted_gateway_goes_on_after_a_gap_as_long_as_its_absence(receiver):
    receiver.second(0, at=100)
    receiver.second(1, at=101)
    receiver.second(0, at=111, run="b")
    receiver.second(1, at=112, run="b")
    assert receiver.gaps_t == [(2, 11)]
    assert receiver.heard.count == 400


def test_data_that_was_held_up_is_cut_to_fit_behind_the_time_already_passed(receiver):
    receiver.second(0, at=100)
    receiver.timeline.pass_time(105)
    for number in range(1, 7):
        receiver.second(number, at=106)
    assert receiver.gaps_t == [(1, 4.5)]
    np.testing.assert_array_equal(receiver.heard.t, receiver.heard.samples_mv[:, 0])
    assert receiver.heard.count == 350


def test_a_delay_that_stays_does_not_shut_the_sender_out(receiver):
    receiver.second(0, at=100)
    for number in range(1, 10):
        receiver.timeline.pass_time(120 + number)
        receiver.second(number, at=120 + number)
        if receiver.heard.count > 100:
            break
    receiver.heard.check_rules()
    assert number == 4


def test_a_device_cannot_leap_further_than_the_clock_allows(receiver):
    receiver.second(0, at=100)
    receiver.second(50_000, at=101)
    assert receiver.heard.t[-1] < 3


def test_a_second_gateway_is_reported_and_never_mixed_in(receiver):
    for number in range(3):
        receiver.second(number, at=100 + number)
        receiver.second(number, at=100.5 + number, run="b")
    assert {chunk.layout.lead_names for chunk in receiver.heard.of(EcgChunk)} == {("a",)}
    assert "Two machines" in receiver.heard.of(Status)[-1].detail


@pytest.mark.parametrize(("origin", "ends"), [("live", False), ("replay", True)])
def test_only_a_stored_streams_end_is_the_end(receiver, origin, ends):
    receiver.second(0, at=100, origin=origin, last=True)
    assert ("ended" in receiver.heard.states) == ends
    assert ("not a patient" in receiver.heard.details) == ends


@pytest.mark.parametrize(("first", "then"), [("live", "simulated"), ("replay", "live")])
def test_a_patients_signal_is_never_joined_to_another_kind(receiver, first, then):
    receiver.second(0, at=100, origin=first)
    receiver.second(0, at=110, run="b", origin=then)
    assert receiver.heard.count == 100
    last = receiver.heard.of(Status)[-1]
    assert last.problem if first == "live" else last.state == "ended"
