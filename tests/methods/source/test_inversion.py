from dataclasses import replace

import numpy as np
import pytest

from seiscore import read_model
from seiscore.earth.mechanism import kagan_angle
from seiscore.errors import InputError
from seiscore.examples import source as example
from seiscore.forward.signals import (
    WWSSN_LONG,
    WWSSN_SHORT,
    angular_frequencies,
    attenuation,
    triangle,
)
from seiscore.forward.teleseismic.rupture import Rupture
from seiscore.forward.teleseismic.subevent import Subevent
from seiscore.forward.teleseismic.synthetics import Radiator
from seiscore.methods.source import (
    Selection,
    SourceSettings,
    deconvolve_station,
    earths,
    fit_rupture,
    invert_source,
    joint_deconvolution,
    prepare_waves,
)
from seiscore.methods.source.deconvolution import clearest_pulse, predicted_pulse
from seiscore.methods.source.unknowns import Parameters, Trial

TRUTH = example.BORREGO_SUBEVENTS
START = (
    Subevent(325, 70, 165, 11, 2, 2),
    Subevent(320, 70, 15, 9, 1.5, 1.5, 0.15, 8),
    Subevent(105, 55, 75, 8, 1.5, 1.5, 0.05, 14),
)
KNOWN_EARTH = SourceSettings(crust=example.HALF_SPACE, t_star=example.BORREGO_T_STAR, resamples=0)
AS_IN_THE_THESIS = replace(KNOWN_EARTH, amplitude_weight=0, max_lag=(2, 2), locate=False)
SELECTION = Selection(band=(0.02, 0.5), window=(-10, 40))


@pytest.fixture(scope="module")
def noisy():
    return prepare_waves(example.borrego_recordings(), read_model("ak135"), selection=SELECTION)


def made_by(waves, settings, subevents):
    """The same windows, holding the inversion's own synthetics."""
    comparison, _ = earths.set_up(waves, earths.with_defaults(waves, settings))
    return replace(waves, samples=comparison.windows(comparison.radiator.spectra(subevents)))


def assert_recovered(found, limits):
    for each, true, (turn, km, seconds) in zip(found, TRUTH, limits, strict=True):
        assert kagan_angle(each.mechanism, true.mechanism) < turn
        assert each.depth == pytest.approx(true.depth, abs=km)
        assert each.time == pytest.approx(true.time, abs=seconds)


NOISY_LIMITS = [(3, 0.7, 0.7), (3, 0.7, 0.7), (12, 1.5, 0.7)]


def test_three_shocks_return_exactly_without_noise(noisy):
    result = invert_source(made_by(noisy, AS_IN_THE_THESIS, TRUTH), AS_IN_THE_THESIS, start=START)
    assert_recovered(result.subevents, [(0.01, 0.01, 0.01)] * 3)
    for each, true in zip(result.subevents, TRUTH, strict=True):
        assert (each.rise, each.fall) == pytest.approx((true.rise, true.fall), abs=0.01)
        assert each.moment == pytest.approx(true.moment, rel=0.01)


def test_three_shocks_return_from_raw_noisy_records_that_one_cannot_fit(noisy):
    assert len(noisy) == 28
    result = invert_source(noisy, AS_IN_THE_THESIS, start=START)
    assert_recovered(result.subevents, NOISY_LIMITS)
    assert result.subevents[0].moment == pytest.approx(1.12e19, rel=0.05)
    assert result.misfit < 0.01
    assert all(rival.misfit > 0.05 for rival in result.rivals if "1 subevent" in rival.label)


def test_the_search_needs_no_start_band_or_count():
    waves = prepare_waves(example.borrego_recordings(), read_model("ak135"))
    result = invert_source(waves, replace(KNOWN_EARTH, resamples=10))
    assert_recovered(result.subevents, NOISY_LIMITS)
    assert result.scan.depth[result.scan.misfit.argmin()] == pytest.approx(8, abs=2)
    assert 0 < result.spread()["rotation"][1] < 10
    assert result.warnings == []


def test_derivatives_match_central_differences(noisy):
    settings = earths.with_defaults(noisy, SourceSettings(water=1))
    comparison, freedom = earths.set_up(noisy, settings)
    second = replace(START[1], depth=24, heights=(0.4, 1, 0.3), north=3, east=-2)
    model = Parameters(
        comparison, Trial((START[0], second, START[2]), (False, True, False)), freedom
    )
    x, lags = np.array(model.values()), np.zeros(len(noisy))
    exact = model._derivatives(model.trial(x), lags)
    for k, step in enumerate(1e-5 * np.eye(len(x))):
        above, below = (
            comparison.radiator.spectra(model.trial(x + s).subevents) for s in (step, -step)
        )
        error = np.abs((above - below) / 2e-5 - exact[k]).max()
        assert error < 1e-4 * np.abs(exact[k]).max(), model.unknowns[k].name


def test_the_misfit_ignores_size_and_bounded_delay_but_not_polarity(noisy):
    waves = made_by(noisy, KNOWN_EARTH, TRUTH[:1])
    comparison, _ = earths.set_up(waves, earths.with_defaults(waves, AS_IN_THE_THESIS))
    spectra = comparison.radiator.spectra(TRUTH[:1])
    match = comparison.match(5 * spectra * np.exp(0.9j * comparison.omega))
    assert match.lags == pytest.approx(0.9, abs=0.01)
    assert match.ratios == pytest.approx(0.2, rel=1e-3)
    assert match.misfits.max() < 1e-4
    assert comparison.match(-spectra).misfits.mean() > 1.2


@pytest.mark.parametrize(
    ("earth", "true"),
    [
        (SourceSettings(water=4), Subevent(20, 25, 100, 16, 1.5, 2.5, 2e18)),
        (SourceSettings(), Subevent(200, 70, -60, 295, 2, 3, 2e19)),
    ],
    ids=["under an ocean", "deep"],
)
def test_other_settings_of_an_earthquake_are_found_unaided(earth, true):
    origin = replace(example.BORREGO_ORIGIN, depth=true.depth + 9)
    recordings = example.synthetic_recordings([true], origin, example.BORREGO_STATIONS[::3])
    waves = made_by(prepare_waves(recordings, read_model("ak135")), earth, [true])
    result = invert_source(waves, SourceSettings(resamples=0))
    assert result.settings.water == (earth.water or 0)
    assert len(result.subevents) == 1
    assert kagan_angle(result.mechanism, true.mechanism) < 1
    assert (result.depth, result.moment) == pytest.approx((true.depth, true.moment), rel=0.02)


def test_a_fixed_mechanism_or_depth_is_kept_and_has_no_range(noisy):
    waves, settings = (
        made_by(noisy, KNOWN_EARTH, TRUTH[:1]),
        replace(KNOWN_EARTH, subevents=1, resamples=2),
    )
    turned = invert_source(waves, replace(settings, mechanism=(320, 81, 178)))
    assert turned.subevents[0].mechanism == pytest.approx((320, 81, 178))
    assert turned.depth == pytest.approx(8, abs=0.5)
    assert turned.mechanism_error is None and "The mechanism was fixed" in turned.summary()
    deeper = invert_source(waves, replace(settings, depth=9))
    assert {each.depth for each in (deeper, *deeper.resamples)} == {9}
    assert set(deeper.spread()) == {"rotation", "moment", "duration"}


def test_scs_is_a_later_and_weaker_s_along_its_own_ray(noisy):
    settings = earths.with_defaults(noisy, KNOWN_EARTH)
    paths, omega = noisy.paths.select(noisy.paths.is_sh), np.linspace(0, 1, 201)
    plain, both = (
        Radiator(paths, earths.structure_of(noisy, replace(settings, scs=scs)), omega).spectra(
            TRUTH[2:]
        )
        for scs in ("no", "yes")
    )
    rays = example.half_space_spectra(TRUTH[2:], paths.scs, omega, settings.t_star)
    expected = rays * np.exp(-1j * np.outer(paths.scs.time - paths.time, omega))
    assert both - plain == pytest.approx(expected, abs=0.01 * np.abs(expected).max())
    assert np.all(np.abs(paths.scs.slope) > 0)


def test_a_later_shock_is_placed(noisy):
    true = (TRUTH[0], replace(TRUTH[1], north=14, east=-9))
    found = invert_source(made_by(noisy, KNOWN_EARTH, true), KNOWN_EARTH, start=START[:2]).subevents
    assert (found[1].north, found[1].east) == pytest.approx((14, -9), abs=0.1)


def test_a_reversed_record_is_set_aside(noisy):
    waves = made_by(noisy, KNOWN_EARTH, TRUTH[:1])
    waves.samples[4] *= -1
    result = invert_source(waves, replace(KNOWN_EARTH, subevents=1))
    assert result.waves.left_out[-1].name == waves.names[4]
    assert "check its polarity" in result.waves.left_out[-1].reason
    assert result.misfit < 1e-4
    # The search was repeated, so not even the steps on the way to the result felt it.
    assert result.tried[0].misfit < 1e-3


def test_a_sampled_time_function_shows_two_pulses(noisy):
    true = replace(TRUTH[0], rise=4, fall=4, heights=(1, 0.2, 0.7))
    settings = replace(KNOWN_EARTH, subevents=1, time_function="sampled")
    (found,) = invert_source(made_by(noisy, KNOWN_EARTH, [true]), settings).subevents
    times = np.linspace(0, 12, 100)
    rates = [np.interp(times, *each.moment_rate()) for each in (found, true)]
    assert np.corrcoef(rates)[0, 1] > 0.97


def test_the_radius_and_plane_of_a_rupture_return(noisy):
    waves = made_by(noisy, KNOWN_EARTH, [replace(TRUTH[0], rupture=Rupture(8, 2.8))])
    fitted = fit_rupture(invert_source(waves, replace(KNOWN_EARTH, subevents=1)))
    assert fitted.rupture.radius == pytest.approx(8, rel=0.05)
    assert fitted.main.strike % 180 == pytest.approx(135, abs=3)
    assert fitted.misfit < min(fitted.other_misfit, fitted.point_misfit)
    assert fitted.stress_drop == pytest.approx(9.57e6, rel=0.2)


def test_joint_deconvolution_finds_the_delay_and_the_pulse():
    interval, count, onset = 0.05, 16384, 20
    omega = angular_frequencies(count, interval)
    pulse = triangle(omega, 1, 3.5) * np.exp(-1j * omega * onset) / interval
    instruments = (WWSSN_LONG.spectrum, WWSSN_SHORT.spectrum)
    long, short = (
        np.fft.irfft(
            pulse * attenuation(omega, 1.3) * instrument(omega) * np.exp(-1j * omega * late)
        )
        for instrument, late in zip(instruments, (0, 0.3), strict=True)
    )
    found = joint_deconvolution(
        long, short, interval, instruments, 1.3, onset=onset, water_level=1e-9
    )
    true = np.interp(found.times, [0, 1, 4.5], [0, 2 / 4.5, 0])
    near = np.abs(found.times) < 20
    assert found.delay == pytest.approx(0.3, abs=0.01)
    assert np.corrcoef(found.pulse[near], true[near])[0, 1] > 0.999
    assert found.pulse[near] == pytest.approx(true[near], abs=0.03)


def test_a_station_with_both_instruments_is_deconvolved(noisy):
    recordings, result = (
        example.borrego_recordings(),
        invert_source(noisy, KNOWN_EARTH, start=TRUTH),
    )
    row = clearest_pulse(recordings, result)
    found = deconvolve_station(recordings, result, row)
    assert found.channels == ("SY.WES..LHZ", "SY.WES..SHZ")
    assert found.delay == pytest.approx(0.3, abs=0.1)
    assert np.corrcoef(found.pulse, predicted_pulse(result, row, TRUTH))[0, 1] > 0.97
    with pytest.raises(InputError, match="choose a P record"):
        deconvolve_station(recordings, result, -1)
