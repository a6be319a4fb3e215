from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seiscore import Model, travel_times
from seiscore.errors import InputError
from seiscore.examples.joint import JOINT_EXAMPLES
from seiscore.forward.smooth.arcs import arc_rays
from seiscore.forward.smooth.basis import FunctionBasis, SmoothVelocity, block_velocity
from seiscore.forward.smooth.bending import bend_rays

LAYERED, TILTED = JOINT_EXAMPLES.values()
TOPS = 2.8 * np.arange(5)


def every_pair(example):
    truth = example.truth
    sources = np.repeat(np.column_stack([truth.x, truth.depth]), 10, axis=0)
    return sources, np.column_stack([np.tile(example.sensors, 5), np.zeros(50)])


def linear_time(sources, receivers):
    gradient = np.array([0.04, 0.2])
    size, speeds = np.hypot(*gradient), (4 + sources @ gradient) * (4 + receivers @ gradient)
    return np.arccosh(1 + size**2 * ((sources - receivers) ** 2).sum(axis=1) / (2 * speeds)) / size


@pytest.mark.parametrize(
    ("example", "expected"),
    [(LAYERED, [2.20411, 2.40151, 3.22426]), (TILTED, [2.27269, 2.40665, 3.12446])],
)
def test_reference_times_of_the_first_event(example, expected):
    assert example.picks().time[[0, 4, 9]] - 0.6 == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(("segments", "worst"), [(16, 2.7e-4), (32, 6.9e-5), (64, 1.7e-5)])
def test_bending_converges_at_second_order(segments, worst):
    ends = every_pair(TILTED)
    time = bend_rays(TILTED.truth.velocity, *ends, segments=segments).time
    assert abs(time - linear_time(*ends)).max() == pytest.approx(worst, rel=0.03)


@given(*[st.floats(0, 15)] * 4)
def test_flat_turning_and_vanishing_rays_in_any_basis(x0, z0, x1, z1):
    basis = FunctionBasis({"one": lambda x, z: 1.0, "x": lambda x, z: x, "z": lambda x, z: z})
    ends = np.array([[x0, z0]]), np.array([[x1, z1]])
    time = bend_rays(SmoothVelocity(basis, [4, 0.04, 0.2]), *ends).time
    assert time == pytest.approx(linear_time(*ends), abs=3e-4)


@pytest.mark.parametrize(
    ("depth", "tolerance"), [(11.6, 1e-7), (16.0, 1e-7), (1.0, 5e-4), (0.0, 5e-4)]
)
def test_arcs_agree_with_the_ray_engine(depth, tolerance):
    velocity, x = LAYERED.truth.velocity, np.linspace(0.0, 14, 8)
    levels = np.r_[TOPS, 30]
    expected = travel_times(Model(levels, velocity(0, levels)), x, "first", source_depth=depth)
    rays = arc_rays(velocity, TOPS, np.tile([0, depth], (8, 1)), np.column_stack([x, 0 * x]))
    assert rays.time == pytest.approx(expected.first().time, abs=tolerance)


def test_blocks_have_31_independent_terms_and_the_gradients_that_they_name():
    velocity = block_velocity([0, 15], 4.0, np.full(6, 0.2), 14, (0, 15))
    basis = velocity.basis
    x, z = np.random.default_rng(0).uniform(0, 14, (2, 500, 1))
    assert np.linalg.matrix_rank(basis.along(x, z, np.ones_like(x))[:, ~basis.surface]) == 31
    tilted = velocity.with_coefficients(
        velocity.coefficients + 0.03 * (np.array(basis.names) == "dv/dx 3,2")
    )
    assert (tilted(3.7501, 5.6) - tilted(3.7499, 5.6)) / 2e-4 == pytest.approx(0.03, rel=1e-4)
    assert tilted([0, 9], [7, 0]) == pytest.approx([5.4, 4])


def test_a_velocity_that_falls_to_zero_is_refused():
    with pytest.raises(InputError, match="falls to zero"):
        replace(LAYERED, gradients=(-1.0,) * 5).picks()
