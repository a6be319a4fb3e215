from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seiscore.forward.reflectors import Segment, reflect


@pytest.mark.parametrize(
    ("circle", "convex", "offsets", "times"),
    [
        ((10, 20, 10), True, (0, 30, 60), (3.86271, 5.68610, 10.12733)),
        ((20, 20, 20), False, (0, 20, 40), (15.08883, 13.53530, 13.97542)),
        ((20, 50, 20), True, (0, 40, 80), (10.57864, 11.26735, 16.00882)),
        ((60, 30, 20), False, (60, 100, 140), (20.77896, 22.23684, 26.95397)),
        ((100, 50, 20), True, (120, 200, 280), (21.77304, 32.62596, 44.82321)),
    ],
)
def test_arcs_match_an_independent_prototype(circle, convex, offsets, times):
    rays = reflect(Segment.circle(*circle, convex=convex), 0, offsets)
    assert rays.length / 6.4 == pytest.approx(times, abs=1e-5)
    assert np.hypot(rays.x - circle[0], rays.z - circle[1]) == pytest.approx([circle[2]] * 3)


@given(st.floats(-25, 25), st.floats(0, 40), st.sampled_from([0, 1e-12]))
def test_a_plane_and_a_very_flat_arc_reflect_as_the_image_source(dip, offset, curvature):
    plane = Segment(0, 20, dip, curvature)
    z, sine = plane.perpendicular_distance(), np.sin(np.radians(dip))
    expected = np.sqrt(4 * z * z + offset**2 + 4 * z * offset * sine)
    assert reflect(plane, 0, [offset]).length == pytest.approx([expected])


@given(st.floats(-15, 15), st.floats(-0.02, 0.1), st.floats(-10, 10), st.floats(-20, 30))
def test_rays_are_reciprocal_and_their_derivatives_match_differences(dip, bend, shot, receiver):
    arc = Segment(3, 20, dip, bend)
    rays = reflect(arc, shot, [receiver])
    assert reflect(arc.at(5), receiver, [shot]).length == pytest.approx(rays.length)
    for name, exact in zip(("depth", "dip", "curvature"), rays.derivatives[0], strict=True):
        moved = [replace(arc, **{name: getattr(arc, name) + step}) for step in (1e-6, -1e-6)]
        up, down = (reflect(each, shot, [receiver]).length[0] for each in moved)
        assert exact == pytest.approx((up - down) / 2e-6, abs=1e-5, rel=1e-5)


def test_a_tight_syncline_has_later_branches():
    bowl, x = Segment.circle(0, -15, 45, convex=False), np.linspace(-40, 40, 40001)
    every_path = np.hypot(x + 25, bowl.depth_at(x)) + np.hypot(x - 25, bowl.depth_at(x))
    earliest, latest = (reflect(bowl, -25, [25], nearest).length[0] for nearest in (0, 999))
    assert (earliest, latest) == pytest.approx((every_path.min(), 2 * np.hypot(25, 30)))
    assert earliest < latest - 0.1


def test_no_ray_reaches_past_an_outcrop():
    assert np.isnan(reflect(Segment(0, 10, -45), 0, [5, 15]).length).tolist() == [False, True]
