from dashboard.pages.bounds.words import headlines
from seiscore import Picks, depth_bounds
from tests.methods.reference import GRADIENT_TIMES, OFFSETS


def test_picks_set_aside_are_counted_among_those_chosen():
    picks = Picks(OFFSETS, GRADIENT_TIMES + 0.5 * (OFFSETS == 50))
    bounds = depth_bounds(picks, error=0.05, surface_velocity=4, exclude=[0], cells=20)
    assert headlines(bounds)[0].startswith("Set aside 1 of 9 picks")
