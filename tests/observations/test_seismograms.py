import numpy as np
import pytest

from seiscore.errors import InputError
from seiscore.observations.seismograms import Seismograms


def test_a_window_keeps_each_sample_at_its_time_and_pads_with_zeros():
    records = Seismograms([[1, 2, 3, 4], [5, 6, 7, 8]], 0.5, [0, 1], [10, 20])
    cut = records.window([-0.6, 2.1], 1.5)
    np.testing.assert_array_equal(cut.samples, [[0, 1, 2], [7, 8, 0]])
    np.testing.assert_array_equal(cut.start, [-0.5, 2])
    assert cut.select([1]).describe(0) == "trace 1 at 20 km"


@pytest.mark.parametrize(
    "change",
    [
        {"samples": [[1, np.nan]]},
        {"samples": [[1, 2], [3]]},
        {"interval": 0},
        {"offset": -1},
        {"offset": [1, 2]},
        {"shot_x": 0},
    ],
)
def test_unusable_records_are_refused(change):
    with pytest.raises(InputError):
        Seismograms(**{"samples": [[1, 2]], "interval": 1, "start": 0, "offset": 1, **change})
