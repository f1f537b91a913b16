import zlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from drivers.recording.codec import pack_signal, unpack_signal
from drivers.stream import EcgChunk, EcgLayout, Gap, IntervalChunk

RNG = np.random.default_rng(0)
SIZE = 15_000
WAVE = np.rint(300 * np.sin(np.arange(SIZE) / 20) + RNG.normal(0, 5, SIZE))[:, None]
EVEN_T = 5000 + np.arange(SIZE) / 250
FRAME_T = np.interp(
    np.arange(SIZE), np.arange(250) * 73, 99 + RNG.normal(0.5613, 1e-4, 250).cumsum()
)


def assert_comes_back(chunk):
    [back] = unpack_signal(pack_signal([chunk]))
    assert back.layout == chunk.layout
    assert np.array_equal(back.t, chunk.t)
    assert np.array_equal(back.samples_mv, chunk.samples_mv, equal_nan=True)


@given(
    arrays(np.float64, st.tuples(st.integers(1, 40), st.integers(1, 3)), elements=st.floats()),
    st.sampled_from([None, 0.001, -0.02235, 1e-300]),
    st.data(),
)
def test_any_floats_come_back_even_against_their_step(samples, step, data):
    t = data.draw(arrays(np.float64, len(samples), elements=st.floats(0, 1e7)))
    leads = samples.shape[1]
    layout = EcgLayout(250.0, ("α\n",) * leads, False, step and (step,) * leads)
    assert_comes_back(EcgChunk(np.sort(t), samples, layout))


@pytest.mark.parametrize("t", [EVEN_T, FRAME_T], ids=["counted", "stamped by frame"])
@pytest.mark.parametrize(
    ("samples", "step"),
    [
        (WAVE * 0.00489, (0.00489,)),
        (np.where(RNG.random((SIZE, 1)) < 0.01, np.nan, WAVE * 0.00489), (0.00489,)),
        (WAVE / 1000, None),
        ((WAVE - 0.5) / 7247, None),
    ],
    ids=["steps", "steps with holes", "decimals", "an unstated step"],
)
def test_a_converters_samples_come_back_from_under_a_byte_and_a_half_each(t, samples, step):
    chunk = EcgChunk(t, samples, EcgLayout(250.0, ("I",), True, step))
    assert_comes_back(chunk)
    assert len(pack_signal([chunk])) < 1.5 * SIZE


def test_intervals_and_gaps_keep_their_order():
    t, rr_ms = np.array([0.8, 1.6125]), np.array([793, 832]) * 1000 / 1024
    chunks = [
        IntervalChunk(t, rr_ms),
        Gap(2, 2, 'a "b"\n'),
        IntervalChunk(t, rr_ms, np.array([*"NV"])),
    ]
    plain, gap, labelled = unpack_signal(pack_signal(chunks))
    assert (plain.t.tolist(), plain.rr_ms.tolist(), plain.labels) == (list(t), list(rr_ms), None)
    assert gap == chunks[1]
    assert labelled.labels.tolist() == ["N", "V"]


def test_a_block_cannot_claim_more_than_it_holds():
    block = zlib.compress(b'[{"kind":"intervals","t":[1000000000000,0,0]}]\n')
    with pytest.raises(ValueError, match="does not fit"):
        list(unpack_signal(block))
