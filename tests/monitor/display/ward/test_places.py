from hypothesis import given
from hypothesis import strategies as st

from monitor.display.ward.places import Places


@given(st.lists(st.integers(-40, 12), max_size=40))
def test_no_bed_moves_or_shares_a_cell_as_others_come_and_go(steps):
    """A positive step adds that many beds, and any other removes one."""
    places = Places()
    for turn, step in enumerate(steps):
        before = dict(places.of)
        if step > 0:
            places.add(f"{turn}-{i}" for i in range(step))
            assert len(places.of) == len(before) + step
        elif before:
            places.remove(list(before)[step % len(before)])
        assert all(places.of[bed] == before[bed] for bed in before.keys() & places.of.keys())
        assert len(set(places.of.values())) == len(places.of)
        rows, columns = places.shape
        assert all(p.row < rows and p.column < columns for p in places.of.values())


def test_sorting_counts_numbers_and_closes_gaps():
    places = Places()
    places.add(["bed-10", "gone", "Bed-9", "bed-2", "7"])
    places.remove("gone")
    places.sort()
    assert places.in_order() == ["7", "bed-2", "Bed-9", "bed-10"]
    assert places.shape == (2, 2)
