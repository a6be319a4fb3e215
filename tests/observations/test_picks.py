import numpy as np
import pytest

from seiscore import Picks
from seiscore.errors import InputError


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        (([1, 2], [1, np.nan]), "row 2: time is nan"),
        (([1, -2], [1, 2]), "row 2: distance -2 is negative"),
        (([1, 2], [1, 2], [0.1, 0]), "row 2: an error of 0 s"),
        (([1, 2], [1, 2, 3]), "3 values where 2"),
        (([], []), "no picks"),
        ((["near"], [1]), "list of numbers"),
    ],
)
def test_bad_picks_name_row_and_cause(columns, cause):
    with pytest.raises(InputError, match=cause):
        Picks(*columns)


def test_equal_offsets_from_different_shots_are_equal():
    picks = Picks.from_line([0.1, 0.7], [0.3, 0.5], [1, 1])
    assert picks.distance.tolist() == [0.2, 0.2]
    assert picks.side.tolist() == [1, -1]
    assert picks.select([1]).shots.tolist() == [0.7]
