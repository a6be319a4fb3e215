import numpy as np
import pytest

from seiscore import Model
from seiscore.errors import InputError, LimitError


def test_constant_layers_repeat_each_interface():
    model = Model.from_layers([0, 10, 30], [5, 6, 8], vs=[3, 3.5, 4.5])
    assert model.to_dataframe().to_dict("list") == {
        "depth": [0, 10, 10, 30, 30],
        "vp": [5, 5, 6, 6, 8],
        "vs": [3, 3, 3.5, 3.5, 4.5],
    }


def test_a_model_keeps_its_own_frozen_copy():
    vp = np.array([5.0, 6.0])
    model = Model([0, 10], vp)
    vp[0] = 1
    assert model.vp[0] == 5
    with pytest.raises(ValueError, match="read-only"):
        model.vp[0] = 1


def test_the_depth_at_which_a_velocity_is_first_reached():
    model = Model([0, 10, 10, 30, 30], [5, 6, 5, 5, 6.5])
    assert model.depth_reaching([4, 5.5, 6, 6.2, 7]).tolist() == [0, 5, 10, 30, np.inf]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"depth": [], "vp": []}, "at least one row"),
        ({"depth": [10, 0]}, "row 2: depth 0 km lies above"),
        ({"vp": [5, np.nan]}, "row 2: vp is nan"),
        ({"vp": [6200, 8200]}, "row 1: vp of 6200 km/s is implausible"),
        ({"vp": [5, 0]}, "row 2: .* implausibly slow"),
        ({"vp": [5, 6, 7]}, "3 values where 2"),
        ({"vs": [3, 6]}, "row 2: vs of 6"),
        ({"density": [2, -1]}, "density cannot be negative"),
        ({"interfaces": {"moho": 35}}, "outside the model"),
        ({"radius": 5}, "below the centre"),
    ],
)
def test_a_bad_model_names_its_fault(change, message):
    with pytest.raises(InputError, match=message):
        Model(**({"depth": [0, 10], "vp": [5, 6]} | change))


def test_too_many_rows_are_refused():
    with pytest.raises(LimitError):
        Model(np.arange(10_001), 5)
