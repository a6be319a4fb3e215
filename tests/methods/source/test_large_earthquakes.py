import io
import re
from dataclasses import replace

import numpy as np
import pytest

from seiscore import read_model
from seiscore.earth.mechanism import Mechanism, kagan_angle, scalar_moment
from seiscore.examples import source as example
from seiscore.forward.teleseismic.subevent import Subevent, centroid, release_time, total_tensor
from seiscore.methods.source import SourceSettings, find_source, invert_source, prepare_waves

THRUST, *STRIKE_SLIP = example.LONG_RUPTURE
KNOWN_EARTH = {"crust": example.HALF_SPACE, "resamples": 0}


@pytest.fixture(scope="module")
def long():
    return find_source(
        example.long_rupture_recordings(), slip=True, slip_smoothing=1, **KNOWN_EARTH
    )


def test_a_weak_thrust_sets_neither_the_window_nor_the_mechanism(long):
    first, *_, last = long.subevents
    assert kagan_angle(first.mechanism, THRUST.mechanism) < 20
    assert kagan_angle(last.mechanism, STRIKE_SLIP[0].mechanism) < 10
    assert last.east > 120 and last.north < -40
    assert long.moment == pytest.approx(scalar_moment(total_tensor(example.LONG_RUPTURE)), rel=0.1)
    assert long.duration == pytest.approx(release_time(example.LONG_RUPTURE), rel=0.1)
    assert not long.fit.runs_to_end


def test_the_records_choose_the_plane_and_place_the_slip(long):
    slip, table = long.slip, long.slip.to_dataframe()
    assert slip.chosen and abs(slip.fault.plane.strike % 180 - 115) < 5
    assert slip.moment == pytest.approx(long.moment, rel=0.2)
    for way in ("north", "east"):
        found = np.average(table[f"{way} (km)"], weights=table["moment (N m)"])
        assert found == pytest.approx(centroid(example.LONG_RUPTURE, way), abs=15)
    assert np.hypot(slip.peak["north"], slip.peak["east"]) == pytest.approx(175, abs=25)
    assert np.trapezoid(*slip.moment_rate[::-1]) == pytest.approx(slip.moment, rel=0.01)
    assert slip.amounts.min() >= 0 and 0 < slip.resolution.min() < slip.resolution.max() < 1


def test_the_fsp_file_adds_up_to_its_own_header(long):
    text = long.files()["slip.fsp"]
    header = {key: float(value) for key, value in re.findall(r"(\w+) = ([-+\d.e]+)", text)}
    rows = np.loadtxt(io.StringIO(text), comments="%")
    assert rows.shape == (header["Nx"] * header["Nz"], 10 + 2 * header["Ntw"])
    east, north, depth, slip = rows[:, 2:6].T
    rigidity = 2700 * 3500**2
    area = 1e6 * header["Dx"] * header["Dz"]
    assert rigidity * area * slip.sum() == pytest.approx(header["Mo"], rel=1e-3)
    assert depth.min() == pytest.approx(header["Htop"], abs=0.01)
    along, up, _ = Mechanism(header["STRK"], header["DIP"], 0).frame()
    corner = -header["HypX"] * along + header["HypZ"] * up + [0, 0, header["DEP"]]
    assert [north[0], east[0], depth[0]] == pytest.approx(
        corner + along * header["Dx"] / 2, abs=0.3
    )
    windows = rows[:, 10::2] * np.exp(1j * np.radians(rows[:, 11::2]))
    assert windows.sum(axis=1) == pytest.approx(
        slip * np.exp(1j * np.radians(rows[:, 6])), abs=1e-3
    )


@pytest.fixture(scope="module")
def doublet():
    first = Subevent(20, 30, 90, 10, 2, 3, 2e18)
    shocks = [first, replace(first, time=34, moment=4e18)]
    stations = example.BORREGO_STATIONS[::3]
    return example.synthetic_recordings(shocks, stations=stations, t_star=(1, 4), noise=0.05)


def test_the_window_grows_until_the_moment_stops_growing(doublet):
    waves = prepare_waves(doublet, read_model("ak135"), duration=4)
    result = invert_source(waves, SourceSettings(**KNOWN_EARTH))
    assert waves.times[-1] < 34 < 45 < result.waves.times[-1]
    assert result.moment == pytest.approx(6e18, rel=0.1)
    assert "The window was lengthened" in result.notes[-1]


def test_a_given_window_that_ends_too_soon_is_flagged(doublet):
    result = find_source(doublet, window=(-5, 41), subevents=2, **KNOWN_EARTH)
    assert result.waves.times[-1] <= 41
    assert result.warnings[0].startswith("The earthquake may go on after the window ends")
