import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seiscore import Picks, SeiscoreError, read_picks, write_picks
from seiscore.io import parse_picks
from seiscore.io.pick_formats import format_sgt, format_tx, format_vs

PICKS = Picks.from_line(
    [0.01, 0.01, 0.0], [0.0, 0.02, 0.02], [0.02, 0.021, 0.03], error=0.00025,
    shot_elevation=[0.101, 0.101, 0.1], receiver_elevation=[0.1, 0.102, 0.102],
)  # fmt: skip


def table(picks):
    return picks.to_dataframe().sort_values(["shot_x", "receiver_x"])


@pytest.mark.parametrize(
    ("name", "kept"),
    [
        ("a.sgt", ["error", "shot_elevation", "receiver_elevation"]),
        ("a.vs", []),
        ("tx.in", ["error"]),
    ],
)
def test_written_picks_read_back(tmp_path, name, kept):
    write_picks(PICKS, tmp_path / name)
    columns = ["shot_x", "receiver_x", "time", *kept]
    np.testing.assert_allclose(table(read_picks(tmp_path / name))[columns], table(PICKS)[columns])


@settings(max_examples=30, deadline=None)
@given(
    st.sets(st.tuples(st.integers(-9, 9), st.integers(10, 40)), min_size=1),
    st.sampled_from([format_sgt, format_vs, format_tx]),
)
def test_any_line_reads_back(pairs, write):
    shots, receivers = np.array(sorted(pairs)).T * 0.0025
    picks = Picks.from_line(shots, receivers, (receivers - shots) / 1.25, error=0.001)
    back = table(parse_picks(write(picks)))[["shot_x", "receiver_x", "time"]]
    np.testing.assert_allclose(back.T, [shots, receivers, picks.time], atol=1e-9)


def test_tx_in_has_fortrans_columns_and_a_line_for_each_direction():
    rows = [
        [float(line[at : at + 10]) for at in (0, 10, 20, 30)]
        for line in format_tx(PICKS).splitlines()
    ]
    assert [row[:2] for row in rows if row[3] == 0] == [[0, 1], [0.01, -1], [0.01, 1]]
    assert rows[-1][3] == -1
    with pytest.raises(SeiscoreError, match="needs an error"):
        format_tx(Picks([1.0], [1.0]))


def test_a_vs_file_is_written_as_seisimager_wrote_it(field_data):
    path = field_data("seisimager-vs/shot1.vs")
    assert format_vs(read_picks(path)).split() == path.read_text().split()
