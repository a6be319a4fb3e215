from dataclasses import replace

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from seiscore import read_model
from seiscore.earth.mechanism import Mechanism, kagan_angle
from seiscore.errors import InputError
from seiscore.examples import source as example
from seiscore.forward.teleseismic.subevent import Subevent
from seiscore.io.teleseismic import read_recordings
from seiscore.methods.source import (
    Selection,
    SourceSettings,
    earths,
    find_source,
    invert_source,
    prepare_waves,
)

SELECTION = Selection(band=(0.02, 0.3), window=(-8, 40))
AK135 = read_model("ak135")


@pytest.fixture(scope="module")
def clean():
    return example.synthetic_recordings(example.BORREGO_SUBEVENTS, noise=0)


def altered(recordings, changes):
    """`changes` maps the end of a channel's code to a function of the channel."""
    channels = [changes.get(each.code[3:], lambda same: same)(each) for each in recordings.channels]
    return replace(recordings, channels=tuple(filter(None, channels)))


def test_counts_become_filtered_vertical_and_transverse_displacement(clean):
    waves = prepare_waves(clean, AK135, selection=SELECTION)
    omega = 2 * np.pi * np.fft.rfftfreq(4096, waves.band.interval)
    spectra = example.half_space_spectra(example.BORREGO_SUBEVENTS, waves.paths, omega, (1.3, 5.2))
    spectra *= waves.band.spectrum(omega) * np.exp(1j * omega * waves.times[0])
    expected = np.fft.irfft(spectra)[:, : len(waves.times)] / waves.band.interval
    error = np.abs(waves.samples - expected).max(axis=1) / np.abs(expected).max(axis=1)
    assert error.max() < 0.01


def test_askew_horizontals_an_inverted_vertical_and_an_offset_change_nothing(clean):
    north, east = (next(c for c in clean.channels if c.code == f"SY.KEV..LH{k}") for k in "NE")

    def pointing(degrees):
        angle = np.radians(degrees)
        samples = north.samples * np.cos(angle) + east.samples * np.sin(angle)
        return lambda channel: replace(channel, azimuth=degrees, samples=samples + 3e4)

    flip = {"KEV..LHZ": lambda channel: replace(channel, dip=90, samples=-channel.samples)}
    turned = altered(clean, {"KEV..LHN": pointing(54), "KEV..LHE": pointing(336), **flip})
    one, other = (
        prepare_waves(each, AK135, selection=SELECTION).samples for each in (clean, turned)
    )
    assert other == pytest.approx(one, abs=1e-12)


def test_every_record_left_out_has_its_reason(clean):
    def with_samples(change):
        return lambda channel: replace(channel, samples=change(channel.samples))

    index, noise = np.arange(2048), np.random.default_rng(1).normal(size=2048)
    faults = {
        "MAT..LHZ": (with_samples(lambda x: np.where(index == 650, np.nan, x)), "gap"),
        "SEO..LHZ": (with_samples(lambda x: np.minimum(x, 0.6 * x.max())), "clipped"),
        "COL..LHZ": (lambda c: replace(c, response=None), "no response"),
        "NUR..LHZ": (lambda c: replace(c, latitude=np.nan), "no coordinates"),
        "NAT..LHZ": (with_samples(lambda x: x + 5 * x.max() * noise), "signal-to-noise"),
        "BOG..LHZ": (with_samples(lambda x: x[:655]), "does not cover"),
        "BHP..LHZ": (with_samples(np.zeros_like), "constant"),
        "UME..LHE": (lambda c: None, "only one horizontal"),
        "AKU..LHN": (lambda c: replace(c, azimuth=np.nan), "orientation"),
        "ESK..LHN": (lambda c: replace(c, latitude=35, longitude=-110), "outside 30-90°"),
    }
    changes = {code: change for code, (change, _) in faults.items()}
    changes["KEV..LHZ"] = with_samples(lambda x: np.where(index == 20, np.nan, np.rint(x / 50)))
    waves = prepare_waves(
        altered(clean, changes), AK135, selection=replace(SELECTION, exclude=("pel",))
    )
    reasons = {name[3:6]: reason for name, reason in waves.left_out}
    assert reasons.pop("PEL") == "excluded by hand"
    assert len(reasons) == len(faults) == 27 - len(waves)
    for code, (_, words) in faults.items():
        assert words in reasons[code[:3]]


@pytest.mark.parametrize(
    "cut", [lambda x: x[:721], lambda x: np.r_[x[:721], np.nan, x[722:]]], ids=["end", "gap"]
)
def test_a_short_record_is_used_as_far_as_it_goes(clean, cut):
    short = altered(clean, {"BOG..LHZ": lambda each: replace(each, samples=cut(each.samples))})
    whole, part = (prepare_waves(each, AK135, selection=SELECTION) for each in (clean, short))
    row = part.names.tolist().index("SY.BOG..LH P")
    assert part.ends[row] == pytest.approx(20, abs=0.01)
    expected = whole.samples[row] * part.inside[row]
    assert part.samples[row] == pytest.approx(expected, abs=0.01 * np.abs(expected).max())


def test_a_narrower_band_is_what_the_raw_records_give_in_it(clean):
    wide = prepare_waves(clean, AK135, selection=SELECTION)
    direct = prepare_waves(clean, AK135, selection=Selection(band=(0.04, 0.15), window=(-7.5, 30)))
    narrowed = wide.narrowed(direct.band, 30)
    for one, other in zip(narrowed.samples, direct.samples, strict=True):
        spline = CubicSpline(narrowed.times, one)
        assert spline(direct.times) == pytest.approx(other, abs=0.02 * np.abs(other).max())


def test_counts_without_responses_and_a_wrong_day_are_refused(clean):
    bare = replace(clean, channels=tuple(replace(c, response=None) for c in clean.channels))
    with pytest.raises(InputError, match=r"at least 3 usable records.*no response"):
        prepare_waves(bare, AK135)
    with pytest.raises(InputError, match=r"check the origin.*does not cover"):
        prepare_waves(clean, AK135, "33.19,-116.13,8,1968-04-10T02:28:59")


def test_records_in_metres_are_not_corrected_twice(clean):
    small = tuple(replace(each, samples=1e-9 * each.samples) for each in clean.channels)
    found, stated = (
        prepare_waves(
            replace(clean, channels=small), AK135, selection=replace(SELECTION, unit=unit)
        )
        for unit in (None, "m")
    )
    assert np.array_equal(found.samples, stated.samples)
    assert "ground motion in m" in found.notes[0]


def test_band_and_window_follow_the_size_of_the_earthquake():
    def chosen(duration, moment):
        source = [Subevent(20, 30, 90, 15, duration / 2, duration / 2, moment)]
        recordings = example.synthetic_recordings(source, stations=example.BORREGO_STATIONS[:6])
        return prepare_waves(recordings, AK135).selection

    small, large = chosen(4, 7e17), chosen(45, 1e21)
    assert large.window[1] > 2.5 * small.window[1] > 50
    assert large.band[1] < small.band[1] / 3
    assert large.band[0] < small.band[0] / 2


def test_virginia_with_nothing_but_the_origin(field_data):
    waves = prepare_waves(read_recordings(field_data("virginia-2011-teleseismic")), AK135)
    result = invert_source(waves)
    assert kagan_angle(result.mechanism, Mechanism(21, 41, 101)) <= result.mechanism_error <= 30
    assert 3 <= result.depth <= 8
    assert 1 / 1.5 < result.moment / 5.0e17 < 1.5
    assert result.misfit <= 0.1
    assert len(waves) + len(waves.left_out) == 17


@pytest.fixture(scope="module")
def illapel(field_data):
    return read_recordings(field_data("illapel-2015-teleseismic"))


def test_illapel_p_waves_agree_with_the_catalogue_source(illapel):
    selection = Selection(phases=("P",), band=(0.005, 0.05), window=(-10, 120))
    waves = prepare_waves(illapel, AK135, selection=selection)
    comparison, _ = earths.set_up(
        waves, earths.with_defaults(waves, SourceSettings(max_lag=(10, 10)))
    )
    match = comparison.match(comparison.radiator.spectra([Subevent(7, 19, 109, 17.35, 33, 31)]))
    assert len(waves) == 10
    assert match.misfits.mean() <= 0.2
    assert 1 / 3 < np.median(match.ratios) / 3.23e21 < 3


def test_illapel_from_raw_counts(illapel):
    result = find_source(illapel, slip=True)
    assert len(result.subevents) > 1
    assert result.waves.paths.is_sh.sum() >= 8
    assert kagan_angle(result.mechanism, Mechanism(7, 19, 109)) <= result.mechanism_error <= 30
    assert 1 / 1.5 < result.moment / 3.23e21 < 1.5
    assert 1 / 1.3 < result.slip.moment / 3.23e21 < 1.3
    assert result.slip.peak["north"] > 0 and result.slip.peak["depth"] < 22
    assert result.catalogue.mechanism_agrees and result.catalogue.moment_agrees
    other = result.against(3e22 * Mechanism(7, 60, 109).tensor())
    assert (other.mechanism_agrees, other.moment_agrees) == (False, False)


def test_the_noise_before_an_onset_does_not_depend_on_where_the_window_ends(illapel):
    first, second = (
        prepare_waves(illapel, AK135, selection=Selection(band=(0.003, 0.05), window=(-15, end)))
        for end in (208, 210)
    )
    np.testing.assert_allclose(first.snr, second.snr, rtol=0.1)
