import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seiscore.earth.mechanism import (
    Mechanism,
    from_catalogue,
    kagan_angle,
    scalar_moment,
    to_catalogue,
)

mechanisms = st.builds(Mechanism, st.floats(0, 360), st.floats(0, 90), st.floats(-180, 180))


@given(mechanisms)
def test_both_planes_and_the_tensor_describe_one_double_couple(mechanism):
    tensor = mechanism.tensor()
    for same in (mechanism.other_plane(), mechanism.tidy(), Mechanism.from_tensor(3 * tensor)):
        assert same.tensor() == pytest.approx(tensor, abs=1e-7)
        assert kagan_angle(mechanism, same) < 1e-3
    assert from_catalogue(to_catalogue(tensor)) == pytest.approx(tensor)


def test_kagan_angle_of_known_rotations():
    assert kagan_angle(Mechanism(10, 40, 60), Mechanism(35, 40, 60)) == pytest.approx(25)
    assert kagan_angle(Mechanism(0, 45, 90), Mechanism(0, 45, -90)) == pytest.approx(90)
    assert kagan_angle(Mechanism(0, 90, 0), Mechanism(45, 45, -90)) == pytest.approx(120)


def test_a_published_tensor_gives_its_published_planes_and_moment():
    tensor = from_catalogue(np.array([1.95, -0.0436, -1.91, 0.742, -2.48, 0.0942]))
    mechanism = Mechanism.from_tensor(tensor)
    assert (str(mechanism), str(mechanism.other_plane())) == ("7/19/109", "166/72/83")
    assert scalar_moment(tensor) == pytest.approx(3.23, abs=0.005)
