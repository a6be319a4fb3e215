"""Lines that are crooked, buried, in wells or at sea, against times in closed form."""

from dataclasses import replace

import numpy as np
import pytest

from seiscore import Picks, read_picks
from seiscore.errors import InputError
from seiscore.io.bathymetry import read_bathymetry
from seiscore.methods.tomography import refraction_tomography


def pairs(shots, receivers):
    """Rows of (x, second coordinate) for every shot with every receiver."""
    shots, receivers = np.array(shots, float), np.array(receivers, float)
    return np.repeat(shots, len(receivers), axis=0), np.tile(receivers, (len(shots), 1))


def line_of(shot, receiver, time):
    heights = {"shot_elevation": shot[:, 1], "receiver_elevation": receiver[:, 1]}
    return Picks.from_line(shot[:, 0], receiver[:, 0], time, **heights)


def said(result):
    return " ".join(result.headlines())


def test_rays_on_a_bent_line_cover_their_true_offsets(tmp_path):
    stations = [(x, 0) for x in range(0, 60, 5)] + [(60, y) for y in range(0, 61, 5)]
    shot, receiver = pairs(stations[::12], stations)
    offset = np.hypot(*(receiver - shot).T)
    time = np.minimum(offset / 0.6, offset / 2.5 + 12 * np.sqrt(0.6**-2 - 2.5**-2))
    header = "shot_x_m,shot_y_m,receiver_x_m,receiver_y_m,time_ms"
    np.savetxt(tmp_path / "bent.csv", np.c_[shot, receiver, time], "%g", ",", header=header)
    result = refraction_tomography(read_picks(tmp_path / "bent.csv"), error=0.0002)
    assert np.nanmax(result.velocity) == pytest.approx(2.5, rel=0.12)
    assert result.chi2 < 1.2
    assert "crooked" in said(result)


RING = [(0.01 * np.cos(a), 0.01 * np.sin(a) - 0.01) for a in np.arange(12) * np.pi / 6]
WELL = -np.arange(0.002, 0.021, 0.003)


@pytest.mark.parametrize(
    ("shots", "receivers", "gradient"),
    [
        ([(-0.001, -0.003), (0.022, 0), (0.045, 0)], [(x / 250, 0) for x in range(12)], 60),
        ([(-0.001, 0), (0.022, 0), (0.045, -0.004)], [(x / 250, 0) for x in range(12)], 60),
        (RING[::2], RING, 0.01),
        ([(0, z) for z in WELL], [(0.01, z) for z in WELL], 0.01),
        ([(0, z) for z in WELL], [(0.01, z) for z in WELL], 30),
        ([(0.004, 0), (0.01, 0), (0.016, 0)], [(0, z) for z in WELL], 30),
    ],
    ids=["buried first shot", "buried last shot", "ring", "crosshole", "graded crosshole", "well"],
)
def test_buried_stations_give_the_true_velocity(shots, receivers, gradient):
    shot, receiver = pairs(shots, receivers)
    v1, v2 = (0.5 - gradient * place[:, 1] for place in (shot, receiver))
    apart = np.hypot(*(receiver - shot).T)
    time = np.arccosh(1 + (gradient * apart) ** 2 / (2 * v1 * v2)) / gradient
    result = refraction_tomography(line_of(shot, receiver, time), error=0.0001)
    error = np.abs(result.velocity / (0.5 - gradient * result.elevation) - 1)[result.covered]
    assert np.median(error) < 0.02
    assert np.percentile(error, 95) < 0.08


def at_sea(slope):
    """Air guns over instruments on a plane floor of 5 km/s, 2 km down at x = 15 km."""
    shot, receiver = pairs(
        [(x, 0) for x in range(31)], [(x, -2 - slope * (x - 15)) for x in (5, 15, 25)]
    )
    run, rise = (shot - receiver).T
    along, normal = np.array([run - slope * rise, rise + slope * run]) / np.hypot(1, slope)
    head = np.abs(along) / 5 + normal * np.sqrt(1.5**-2 - 5**-2)
    beyond = np.abs(along) > normal * np.tan(np.arcsin(1.5 / 5))
    return line_of(shot, receiver, np.where(beyond, head, np.hypot(run, rise) / 1.5))


@pytest.mark.parametrize(
    "case", ["elevations", "no elevations", "instruments as shots", "no chart"]
)
def test_the_water_layer_leaves_the_velocity_of_the_rock(case):
    picks = at_sea(0.0 if case == "no chart" else 0.06)
    if case == "instruments as shots":
        picks = Picks.from_line(picks.receiver_x, picks.shot_x, picks.time)
    elif case == "no elevations":
        picks = replace(picks, shot_elevation=None, receiver_elevation=None)
    floor = None if case == "no chart" else [(-5, 0.8), (35, 3.2)]
    result = refraction_tomography(picks, sea_floor=floor, error=0.005)
    assert result.velocity[result.covered] == pytest.approx(5, rel=0.03)
    assert result.rms < 0.006
    assert np.isnan(result.velocity_at(15, -1))
    assert {ray[0, 1] for ray in result.rays()} == {0}
    assert ("water layer was added" in said(result)) == (case == "no chart")


def test_a_line_that_may_be_at_sea_is_questioned_and_a_misplaced_chart_refused():
    far = at_sea(0).select(at_sea(0).distance > 2)
    assert "no water layer" in said(refraction_tomography(far, max_iterations=0))
    with pytest.raises(InputError, match="same origin"):
        refraction_tomography(far, sea_floor=[(500, 2), (600, 2)])
    with pytest.raises(InputError, match="positive down"):
        refraction_tomography(far, sea_floor=[(0, -2), (30, -2)])


def test_a_crust_needs_no_start_and_its_reflections_are_left_out(field_data):
    result = refraction_tomography(read_picks(field_data("rayinvr-example1/tx.in")))
    assert set(result.picks.phase) == {"1", "4"}
    assert result.chi2 < 1.1
    profile = result.mean_profile()
    assert np.interp([5, 40], profile.depth, profile.vp) == pytest.approx([5.7, 8.0], rel=0.04)


def test_a_real_ocean_bottom_line_is_fitted_to_its_errors(field_data):
    picks = read_picks(field_data("obs-line410/tx.in"))
    rows = np.isin(picks.shot_x, picks.shots[::6]) & np.isin(picks.phase, ["5", "10", "13"])
    floor = read_bathymetry(field_data("obs-line410/bathy.txt"))
    result = refraction_tomography(picks.select(np.flatnonzero(rows)[::6]), sea_floor=floor)
    assert result.chi2 < 1.3
    assert 1.5 < np.nanmin(result.velocity) < np.nanmax(result.velocity) < 8.6
