"""Everything that holds beats ends up with the same, revised ones."""

import pytest

from drivers.simulator import Simulation
from drivers.sources import open_stored
from monitor.common.events import BeatEvent, RevisionEvent, Update
from monitor.display.state.bed import BedState
from monitor.live.ward import parsing
from monitor.live.ward.payloads import encode, fields_of
from monitor.live.ward.remote_bed import RemoteBed
from monitor.settings.display import DisplaySettings
from monitor.settings.model import Settings
from monitor.stored.analysis.reading import read_beats
from monitor.stored.edits.rows import recorded_beats
from monitor.stored.export.content import Content
from monitor.stored.review.survey import Survey
from tests.monitor.live.recording.eventful import run


def verdicts(beats):
    return [(b.t, b.label, b.nn if isinstance(b, BeatEvent) else b.is_nn) for b in beats]


@pytest.fixture(scope="module", params=[False, True], ids=["ecg", "intervals"])
def followed(request, tmp_path_factory):
    """Fibrillation begins and ends, which the first verdicts cannot know."""
    folder = tmp_path_factory.mktemp("recordings")
    stored = Simulation("arrhythmia", duration_s=560, intervals_only=request.param)
    _, events = run(stored, folder)
    final = [event for event in events if isinstance(event, BeatEvent)]
    first = verdicts(final)
    for event in events:
        if isinstance(event, RevisionEvent):
            event.apply_to(final)
    assert verdicts(final) != first
    return stored, events, verdicts(final), open_stored(str(next(folder.rglob("*.hrvmon"))))


def test_a_revision_follows_its_beat_by_about_twenty(followed):
    beats_t = []
    for event in followed[1]:
        if isinstance(event, BeatEvent):
            beats_t.append(event.t)
        elif isinstance(event, RevisionEvent):
            assert event.t in beats_t[-26:]


def test_analyze_and_the_review_find_the_revised_beats(followed):
    stored, _, final, _ = followed
    table = read_beats(stored.blocks(), "auto").beats
    assert list(zip(table.t, table.label, table.is_nn, strict=True)) == final
    survey = Survey(stored, Settings(), None, None)
    survey.start()
    assert survey.wait(60)
    assert survey.beats[["t", "label", "is_nn"]].tolist() == final


def test_the_recording_and_the_exports_hold_them(followed):
    stored, _, final, recording = followed
    assert verdicts(recorded_beats(recording)) == final
    for source in stored, recording:
        exported = Content(source, Settings(), None).beats()
        assert [(beat.t, beat.label) for beat in exported] == [beat[:2] for beat in final]


def test_the_window_and_the_central_station_follow_them(followed):
    _, events, final, _ = followed
    state, remote = BedState("bed 1", DisplaySettings()), RemoteBed("bed 1", "0" * 16, 0)
    for event in events:
        if isinstance(event, BeatEvent | RevisionEvent):
            state.apply(Update("bed 1", None, [event]), 0)
            remote._now_t = max(remote._now_t, event.t)  # as its waveform would
            payload = parsing.parse("bed 1", event.type, encode(fields_of(event, remote.run)))
            remote.see(payload, 0, retained=False)
    assert verdicts(remote.beats) == final
    assert verdicts(state.beats)[-300:] == final[-300:]
