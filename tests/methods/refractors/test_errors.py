"""Planes fitted to ground that is not made of planes."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from seiscore import Picks, read_picks
from seiscore.examples.refractors import REFRACTION_EXAMPLES
from seiscore.methods.refractors import fit_layers

HILL = next(iter(REFRACTION_EXAMPLES.values()))


def depth_at(x, relief):
    return 0.008 + relief * np.sin(x / 0.012)


def undulating(relief):
    """By the delay-time formula, with 500 m/s over 2,500 m/s and 0.3 ms of noise."""
    shot, receiver = (
        x.ravel() for x in np.meshgrid(np.arange(6) * 0.03, np.arange(0.5, 50) * 3e-3)
    )
    offset = abs(receiver - shot)
    delay = (depth_at(shot, relief) + depth_at(receiver, relief)) * np.sqrt(0.5**-2 - 2.5**-2)
    time = np.random.default_rng(0).normal(np.minimum(offset / 0.5, offset / 2.5 + delay), 3e-4)
    return Picks.from_line(shot, receiver, time)


def test_the_range_of_depth_widens_with_the_relief_and_holds_it():
    widths = []
    for relief in (0, 0.0005, 0.002):
        fit = fit_layers(undulating(relief), dipping=True)
        table = fit.depth_table()
        true = depth_at(table.x, relief)
        assert len(fit.layers) == 2
        assert len(table) == 50
        assert ((table.depth_low < true) & (true < table.depth_high)).mean() > 0.8
        assert any("section" in text for text in fit.headlines()) == (relief > 0)
        widths.append((table.depth_high - table.depth_low).mean())
    assert widths[0] < 0.0003 < widths[1] < widths[2] < 0.011


def test_depths_are_below_the_ground_at_each_geophone():
    picks = HILL.picks(noise=0)
    rock = fit_layers(picks, 3, dipping=True).depth_table().query("layer == 3")
    ground = np.interp(rock.x, picks.receiver_x[:48], picks.receiver_elevation[:48])
    assert rock.elevation.tolist() == pytest.approx(-HILL.truth.depth_at(rock.x)[1])
    assert rock.depth.tolist() == pytest.approx((ground - rock.elevation).tolist())


def test_understated_errors_do_not_narrow_the_error_bars():
    picks = replace(HILL.picks(), error=None)
    honest, boastful = (fit_layers(picks, 3, dipping=True, error=e) for e in (5e-4, 5e-5))
    columns = ["velocity_error", "depth_error", "dip_error"]
    assert boastful.to_dataframe()[columns].to_numpy() == pytest.approx(
        honest.to_dataframe()[columns].to_numpy(), rel=0.15
    )


@pytest.mark.parametrize("name", ["step-302", "channel-307"])
def test_irregular_rock_is_not_mimicked_by_more_layers(field_data, name):
    fit = fit_layers(read_picks(field_data(f"known-sections/{name}.csv")), dipping=True)
    true = pd.read_csv(field_data(f"known-sections/{name}.truth.csv"))["depth_m"] / 1000
    table = fit.depth_table()
    assert len(fit.layers) == 2
    assert ((table.depth_low < true) & (true < table.depth_high)).mean() > 0.7


def test_an_impossible_velocity_is_called_apparent():
    offset = np.arange(1, 31) / 500
    fit = fit_layers(Picks(offset, np.minimum(offset / 0.5, 0.03 + offset / 9.4)))
    assert any("only apparent" in text for text in fit.warnings)
