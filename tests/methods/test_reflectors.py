import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seiscore import Picks
from seiscore.errors import InputError
from seiscore.examples.reflectors import REFLECTOR_EXAMPLES, ReflectorExample
from seiscore.methods.reflectors import Reflector, Segment, invert_reflector
from seiscore.solvers.problem import Settings

THREE_ARCS, ANTICLINE, SYNCLINE, _, ROOF, *_ = REFLECTOR_EXAMPLES.values()
FIVE_STEPS = Settings(max_iterations=5)
ONE_SHOT = [
    [(0.0, np.arange(*line, dtype=float))] for line in ((0, 81, 4), (60, 141, 4), (120, 281, 8))
]


def image_picks(depth, dip, offsets, velocity=6.4, **others):
    """Eq. 5.1 of the thesis."""
    z, x = depth * np.cos(np.radians(dip)), np.array(offsets, dtype=float)
    return Picks(
        x, np.sqrt(4 * z * z + x * x + 4 * z * x * np.sin(np.radians(dip))) / velocity, **others
    )


@pytest.mark.parametrize("example", [ANTICLINE, SYNCLINE, replace(THREE_ARCS, spreads=ONE_SHOT)])
def test_circles_are_recovered_in_five_steps(example):
    fit = invert_reflector(example.picks(0), example.start, settings=FIVE_STEPS)
    assert fit.reflector.velocity == pytest.approx(6.4, abs=1e-4)
    for found, true in zip(fit.reflector.segments, example.truth.segments, strict=True):
        assert (*found.centre, found.radius) == pytest.approx((*true.centre, true.radius), abs=1e-4)


@pytest.mark.parametrize(("example", "error"), [(ANTICLINE, 0.88), (SYNCLINE, 8.8)])
def test_the_radius_is_as_uncertain_as_in_an_independent_prototype(example, error):
    fit = invert_reflector(example.picks(0), example.start, error=0.01)
    assert fit.segment_table().radius_error[0] == pytest.approx(error, rel=0.01)


@pytest.mark.parametrize(
    ("truth", "start", "points", "offsets", "times"),
    [
        ((10, 14), (11, 15), (10, 20, 30), (38.974, 116.304, 479.349), (7.4305, 19.1336, 75.6891)),
        ((20, 0), (22, 0.002), (40, 50, 60), (80, 100, 120), (13.9754, 16.8286, 19.7642)),
        (
            (40, -14),
            (44, -15),
            (90, 100, 110),
            (111.654, 120.311, 128.281),
            (18.6839, 19.7529, 20.7662),
        ),
        ((30, 0), (33, 0), (0, 10, 30), (0, 20, 60), (9.3750, 9.8821, 13.2583)),
        (
            (60, -30),
            (66.2, -33),
            (40, 50, 60),
            (31.685, 48.963, 63.154),
            (14.4150, 14.0703, 14.1708),
        ),
        ((15, 0), (16, 0.001), (80, 90, 100), (160, 180, 200), (25.4357, 28.5130, 31.5996)),
    ],
)
def test_three_picks_give_a_plane_and_the_thesis_reflection_points(
    truth, start, points, offsets, times
):
    picks = image_picks(*truth, offsets, error=0.01)
    assert picks.time == pytest.approx(times, abs=2e-4)
    fit = invert_reflector(picks, Reflector(6.5, [Segment(0, *start)]), settings=FIVE_STEPS)
    assert fit.step.parameters == pytest.approx([6.4, *truth], abs=1e-4)
    assert fit.points[:, 0] == pytest.approx(points, abs=2e-3)
    row = fit.segment_table().iloc[0]
    assert row.perpendicular == pytest.approx(row.depth_at_zero * np.cos(np.radians(truth[1])))


@pytest.mark.parametrize("example", [ANTICLINE, ROOF])
def test_errors_do_not_depend_on_where_a_segment_is_described_from(example):
    picks = example.picks()
    moved = Reflector(example.start.velocity, [s.at(s.x + 3) for s in example.start.segments])
    one, other = (invert_reflector(picks, start) for start in (example.start, moved))
    derived = "radius|centre|zero|perpendicular"
    tables = [fit.segment_table().filter(regex=derived).to_numpy() for fit in (one, other)]
    assert tables[0] == pytest.approx(tables[1], rel=1e-3)
    assert one.outline(0)[2] == pytest.approx(other.outline(0)[2], rel=1e-3)


@settings(max_examples=12)
@given(
    st.floats(0.5, 7), st.floats(0.01, 40), st.floats(-12, 12), st.sampled_from([-0.5, 0, 0.5, 1.5])
)
def test_a_reversed_line_needs_no_start(velocity, depth, dip, bend):
    truth, line = Segment(depth, depth, dip, bend / depth), np.linspace(0, 2 * depth, 20)
    example = ReflectorExample(
        Reflector(velocity, [truth]), None, [[(0.0, line), (2 * depth, line)]]
    )
    fit = invert_reflector(replace(example.picks(0.001 * depth / velocity), error=None))
    assert (fit.reflector.segments[0].curvature != 0) == (bend != 0)
    assert (abs(fit.step.parameters - fit.values_in(example.truth)) < 4 * fit.step.errors).all()


def test_the_picks_decide_whether_segments_share_a_velocity():
    assert invert_reflector(THREE_ARCS.picks()).reflector.velocity == pytest.approx(6.4, abs=0.02)
    apart = replace(THREE_ARCS, truth=Reflector([6.0, 6.4, 7.0], THREE_ARCS.truth.segments))
    assert invert_reflector(apart.picks()).reflector.velocity == pytest.approx(
        [6, 6.4, 7], abs=0.15
    )


def test_later_arrivals_of_a_bow_tie_can_be_fitted():
    offsets, bowl = np.linspace(24, 28, 7), Segment.circle(0, -15, 45, convex=False)
    picks = Picks.from_line(-offsets, offsets, 2 * np.hypot(offsets, 30) / 5, error=0.001)
    start = Reflector(5, [bowl])
    assert (
        invert_reflector(picks, start, later_arrivals=True, settings=Settings(max_iterations=0)).rms
        < 1e-9
    )
    assert invert_reflector(picks, start, settings=Settings(max_iterations=0)).rms > 0.01


def test_zero_offset_picks_need_the_velocity():
    x = np.linspace(0, 10, 11)
    picks = Picks.from_line(x, x, 2 * (5 + x * np.tan(0.2)) * np.cos(0.2) / 3, error=0.001)
    assert invert_reflector(picks).errors["v"] == np.inf
    known = invert_reflector(picks, velocity=3).segment_table().iloc[0]
    assert (known.depth_at_zero, np.radians(known.dip)) == pytest.approx((5, 0.2))


def test_one_shot_draws_warnings_about_what_it_leaves_open():
    assert "only rough" in " ".join(invert_reflector(SYNCLINE.picks(), SYNCLINE.start).warnings)
    assert "Planes are assumed" in " ".join(invert_reflector(ROOF.picks(), ROOF.start).warnings)


def test_other_waves_are_left_out():
    picks = image_picks(30, 0, range(10, 90, 10), phase=["Pg", "Pn"] + ["PmP"] * 6, error=0.01)
    fit = invert_reflector(replace(picks, time=np.append([1, 2], picks.time[2:])))
    assert (fit.left_out, fit.reflector.velocity) == (2, pytest.approx(6.4))


@pytest.mark.parametrize(
    ("picks", "options", "words"),
    [
        (image_picks(10, 0, [5, 9]), {}, "needs at least 3 picks and has 2"),
        (image_picks(10, 0, [5, 9, 20]), {}, "too few to estimate"),
        (image_picks(10, 0, [5, 9, 20], phase=["Pn"] * 3), {}, "no pick is a reflection"),
        (
            image_picks(10, 0, [5, 9, 20]),
            {"start": Reflector(6, [Segment(0, 10, -45)])},
            "no ray to pick 3",
        ),
        (image_picks(10, 0, [5, 9, 20]), {"start": ROOF.start}, "the picks form 1"),
    ],
)
def test_what_cannot_be_fitted_is_explained(picks, options, words):
    with pytest.raises(InputError, match=words):
        invert_reflector(picks, **options)


def test_exact_times_are_said_to_fit_exactly_with_an_error_as_fine_as_the_value():
    sentence = invert_reflector(image_picks(30, 0, range(10, 90, 10))).sentence()
    value, error = re.search(r"30\.(0+) ± 0\.(\d+) km", sentence).groups()
    assert len(value) == len(error) and int(error) > 0 and "Times fit exactly." in sentence
