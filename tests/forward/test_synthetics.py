from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seiscore import Model, travel_times
from seiscore.errors import InputError, LimitError
from seiscore.examples import waveforms as examples
from seiscore.forward.signals import WWSSN_LONG, WWSSN_SHORT, Wavelet
from seiscore.forward.synthetics import GeneralizedRay, Layers, Pulse, synthetic_seismograms
from seiscore.forward.synthetics.ray import ray_waveforms, step_response
from seiscore.forward.synthetics.section import correlations, ray_methods
from seiscore.forward.synthetics.survey import Survey
from tests.forward.wavenumber import primaries

RANGES = examples.TRANSITION_RANGES
STARTS = RANGES / 8.1 + 7.4
RICKER = Pulse(Wavelet.ricker(5))
transition = partial(
    synthetic_seismograms, distances=RANGES, pulse=RICKER, start=STARTS, duration=2, interval=0.004
)


def ricker(time, frequency):
    square = (np.pi * frequency * time) ** 2
    return (1 - 2 * square) * np.exp(-square)


def size_ratio(one, other):
    return np.linalg.norm(one.samples, axis=1) / np.linalg.norm(other.samples, axis=1)


def test_a_precritical_reflection():
    ray = GeneralizedRay(examples.one_interface(), 10, 2)
    found = (ray.ray_parameter, ray.time, ray.reflection_coefficient)
    assert found == pytest.approx((0.0745356, 3.726780, 0.289694), rel=2e-6)
    assert ray.head_wave_time is None
    assert ray.first_motions(ray.time + 0.1)[1] == pytest.approx(0.0129555, rel=1e-5)
    assert ray.step_response(ray.time + 0.1, 0.001, 1) == pytest.approx(0.01221, rel=0.01)


def test_a_long_head_wave_and_the_log_singularity_behind_it():
    ray = GeneralizedRay(examples.one_interface(), 60, 2)
    found = (ray.head_wave_time, ray.time, ray.head_wave_length)
    assert found == pytest.approx((9.704793, 10.540926, 37.3221), rel=2e-6)
    assert ray.step_response(ray.time + 0.1, 0.001, 1) == pytest.approx(0.01079, rel=0.01)
    assert ray.first_motions(ray.head_wave_time + 1)[0] == pytest.approx(0.009530, rel=1e-3)
    early = ray.step_response(ray.head_wave_time + 0.02, 0.001, 1)
    assert early / 0.02 == pytest.approx(0.00964, rel=0.01)
    # Just before t₀ the response grows by the same amount each time the gap halves.
    times = ray.time - np.array([0.002, 0.001])
    exact = [ray.step_response(time, 2e-5, 1)[0] for time in times]
    assert np.diff(exact) == pytest.approx(np.diff(ray.first_motions(times)[1]), rel=0.05)
    # So large a step in velocity is beyond Modified First Motion.
    assert ray.step_response(ray.time + 0.1, 0.001, 1, "mfm") == pytest.approx(0.0190, rel=0.01)


def test_a_short_head_wave_has_about_the_area_of_the_closed_form():
    ray = GeneralizedRay(examples.one_interface(), 25, 2)
    contour = ray.contour(0.001)
    p, above, _, reflection = contour[contour.time <= ray.time + 1e-12].to_numpy()[:, 1:].T
    area = np.trapezoid((np.sqrt(2 * p / 25) * reflection / (np.pi * above)).imag, p.real)
    assert area == pytest.approx(5.49e-4, rel=0.01)
    assert ray.short_head_wave_area == pytest.approx(6.08e-4, rel=0.002)


def test_the_transition_zone_agrees_with_a_wavenumber_integral():
    layers = examples.crust_mantle()
    exact = transition(layers)
    peaks = np.abs(exact.samples).argmax(axis=1)
    sizes = [0.603, 1.166, 1.754, 1.885, 1.359, -0.683]
    assert 1e3 * exact.samples[range(6), peaks] == pytest.approx(sizes, rel=0.02)
    assert 7.4 + 0.004 * peaks == pytest.approx(
        [8.444, 8.452, 8.472, 8.492, 8.52, 8.648], abs=0.0041
    )
    reference = replace(exact, samples=primaries(layers, RANGES, 5, STARTS, 500, 0.004))
    for records in (exact, transition(layers, method="reflectivity", multiples=False)):
        assert correlations(records, reference).min() > 0.9999
        assert size_ratio(records, reference) == pytest.approx(1, abs=0.003)
    approximate, whole = (transition(layers, method=name) for name in ("mfm", "reflectivity"))
    expected = [0.964, 0.990, 0.996, 0.997, 0.998, 0.999]
    assert correlations(exact, approximate) == pytest.approx(expected, abs=0.0015)
    assert size_ratio(approximate, exact) == pytest.approx(0.88, abs=0.045)
    assert correlations(exact, whole) == pytest.approx(
        [0.57, 0.85, 0.86, 0.93, 0.89, 0.83], abs=0.01
    )


@pytest.mark.parametrize(("way", "tolerance"), [("rays", 0.02), ("surface", 0.02), ("mfm", 0.3)])
def test_thickness_derivatives_match_central_differences(way, tolerance):
    layers, free, start = examples.crust_mantle(), np.arange(3, 10), STARTS[2:3]

    def traces(thickness, free):
        methods = ray_methods(11, "mfm" if way == "mfm" else "cagniard")
        survey = Survey(layers.with_thickness(thickness), RANGES[2:3], methods)
        respond = survey.by_rays
        if way == "surface":
            respond = partial(survey.by_reflectivity, free_surface=True)
        grid, earth, pulse = respond(start, start + 2, 0.004, RICKER, free)
        return grid.traces(earth * pulse, start, 500)[0]

    for layer, derivative in zip(free, traces(layers.thickness, free)[1:], strict=True):
        step = 0.01 * (np.arange(10) == layer)
        more, less = (traces(layers.thickness + way * step, free[:0])[0] for way in (1, -1))
        error = np.linalg.norm((more - less) / 0.02 - derivative) / np.linalg.norm(derivative)
        assert error < tolerance


def test_flattened_rays_add_up_to_the_direct_wave_of_a_uniform_sphere():
    layers = Layers.from_model(examples.whole_space(), 25 * np.arange(95), spherical=True)
    for method, level in (("cagniard", 1.087), ("mfm", 1.108)):
        step = 7308.51 * step_response(layers, 70, 1218.085 - 10, 0.1, 301, method)
        assert abs(np.argmax(step > 0.5) - 100) <= 2
        assert step[120:].mean() == pytest.approx(level, abs=0.02)
    *leads, last = (GeneralizedRay(layers, 70, number) for number in (13, 40, 52, 62))
    gaps = [ray.time - ray.head_wave_time for ray in leads]
    assert gaps == pytest.approx([2.57, 0.57, 0.079], rel=0.01)
    assert last.head_wave_time is None


@pytest.mark.parametrize("period", [1, 0.5, 0.25, 0.12])
def test_the_approximation_holds_through_a_sub_bottom_triplication(period):
    ranges, pulse = np.arange(3, 18, 2.0), Pulse(Wavelet.ricker(1 / period))
    start = np.minimum(np.hypot(ranges, 6) / 1.5, ranges / 2.5 + 3.9) - 1.5
    window = {"start": start, "duration": 4.8, "interval": 0.004, "rays": range(2, 22)}
    section = partial(synthetic_seismograms, examples.sub_bottom(), ranges, pulse, **window)
    found = correlations(section(), section(method="mfm"))
    assert found[:4].min() > 0.989
    assert found[-1] == pytest.approx(0.92, abs=0.005) if period == 1 else found.min() > 0.92


@pytest.mark.parametrize(("instrument", "least"), [(WWSSN_LONG, 0.995), (WWSSN_SHORT, 0.993)])
def test_the_approximation_holds_in_the_upper_mantle(instrument, least):
    model, degrees = examples.upper_mantle(), [15, 18, 21, 24]
    layers = Layers.from_model(model, np.r_[0:40:5, 40:901:10], spherical=True)
    start = travel_times(model, degrees, "P", spherical=True).first().time - 10
    window = {"start": start, "duration": 40, "interval": 0.05}
    section = partial(synthetic_seismograms, layers, degrees, Pulse(None, 1, instrument), **window)
    exact, approximate = section(), section(method="mfm")
    assert correlations(exact, approximate).min() > least
    assert size_ratio(approximate, exact) == pytest.approx(0.92, abs=0.03)
    onset = 0.05 * np.argmax(
        np.abs(exact.samples) > 0.02 * np.abs(exact.samples).max(1)[:, None], 1
    )
    assert onset == pytest.approx(10, abs=1)


@pytest.mark.parametrize("free_surface", [False, True])
def test_reflectivity_gives_the_images_of_contrasts_in_density(free_surface):
    """With one velocity throughout, every multiple is exactly the wave of an image source."""
    layers = Layers([2, 2, 2], [1, 3, 2], [0.6, 0.4])
    first, second = 0.5, -0.2
    images = np.zeros(60)  # By depth, in steps of 0.2 km.
    images[3] = first
    images[5::2] = (1 - first**2) * second * (-first * second) ** np.arange(28)
    if free_surface:
        bounced = images.copy()
        for _ in range(20):
            bounced = images - np.convolve(images, bounced)[:60]
        images = bounced
    images[0] = 1
    options = {"method": "reflectivity", "free_surface": free_surface, "start": 0.5, "duration": 3}
    records = synthetic_seismograms(layers, [2.0], RICKER, **options)
    path = np.hypot(2, 0.4 * np.arange(60))
    expected = ricker(records.times[0][:, None] - path / 2, 5) @ (images / path)
    assert np.abs(records.samples[0] - expected).max() < 0.002 * expected.max()


@settings(max_examples=12)
@given(
    st.lists(st.floats(2, 8), min_size=3, max_size=6),
    st.lists(st.floats(0.05, 4), min_size=5, max_size=5),
    st.floats(15, 40),
)
def test_rays_agree_with_reflectivity_in_any_stack(velocity, thickness, distance):
    """Slow zones and thin fast lids included, where the contour bends sharply."""
    layers = Layers(
        velocity, np.sqrt(velocity), np.add(thickness, [1, 0, 0, 0, 0])[: len(velocity) - 1]
    )
    section = partial(synthetic_seismograms, layers, [distance], Pulse(Wavelet.ricker(3)))
    rays, integral = section().samples, section(method="reflectivity", multiples=False).samples
    assert np.abs(rays - integral).max() < 0.02 * np.abs(integral).max() + 1e-4 / distance


def test_rays_may_be_chosen_and_computed_one_by_one():
    layers = examples.crust_mantle()
    mixed = transition(layers, method="mfm", exact_rays=[9, 10]).samples
    parts = transition(layers, rays=[9, 10]).samples
    parts = parts + transition(layers, method="mfm", rays=[*range(1, 9), 11]).samples
    np.testing.assert_allclose(mixed, parts, atol=1e-7)
    each = ray_waveforms(layers, RANGES[2], RICKER, STARTS[2], 0.004, 500, "mfm", None, [9, 10])
    np.testing.assert_allclose(each.sum(axis=0), mixed[2], atol=1e-7)


def test_models_are_cut_where_they_vary_and_come_back():
    model = Model([0, 2, 2, 5, 9, 20], [1.5, 1.5, 4, 4, 6, 6], [0, 0, 2, 2, 3, 3])
    layers = Layers.for_waves(model, 1, 50, step=1)
    assert layers.velocity == pytest.approx([1.5, 4, 4.25, 4.75, 5.25, 5.75, 6])
    assert layers.depth == pytest.approx([0, 2, 5, 6, 7, 8, 9])
    assert layers.density[:2] == pytest.approx([1.03, 2.46], abs=0.005)
    sphere = Layers.for_waves(model, 1, 3, spherical=True, step=20)
    assert sphere.velocity[-1] > 6.05
    assert sphere.to_model().vp[-2] == pytest.approx(6)


@pytest.mark.parametrize(
    ("options", "error", "cause"),
    [
        ({"distances": [0]}, InputError, "above zero"),
        ({"distances": []}, InputError, "at least one"),
        ({"rays": [12]}, InputError, "no ray 12"),
        ({"method": "wkbj"}, InputError, "must be one of"),
        ({"free_surface": True}, InputError, "only the reflectivity"),
        ({"model": Model([0], [5])}, InputError, "uniform model"),
        (
            {"model": examples.whole_space(), "spherical": True, "distances": 150},
            InputError,
            "limit",
        ),
        ({"duration": 1e9}, LimitError, "samples"),
        ({"method": "reflectivity", "distances": 5000}, LimitError, "reflectivity terms"),
    ],
)
def test_what_cannot_be_computed_says_why(options, error, cause):
    usual = {"model": examples.crust_mantle(), "distances": [40], "pulse": RICKER}
    with pytest.raises(error, match=cause):
        synthetic_seismograms(**usual | options)
