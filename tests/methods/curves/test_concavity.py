from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from seiscore.methods.curves.concavity import from_source
from seiscore.methods.curves.conflicts import screen
from tests.methods.reference import GRADIENT_TIMES, OFFSETS, gradient_times


def test_reference_brackets():
    limits = from_source(OFFSETS, GRADIENT_TIMES - 0.05, GRADIENT_TIMES + 0.05, 0.25)
    assert (limits.least_slope[5], limits.greatest_slope[5]) == pytest.approx((0.196, 0.228))
    assert limits.greatest_slope[-1] == pytest.approx(0.171)


@given(st.integers(0, 10_000))
def test_brackets_equal_a_search_over_all_pairs(seed):
    random = np.random.default_rng(seed)
    x = np.sort(random.uniform(1, 100, 40))
    time = gradient_times(x) + random.uniform(-0.05, 0.05, len(x))
    limits = from_source(x, time - 0.05, time + 0.05, 0.3)
    x, low, high = limits.offset, limits.earliest, limits.latest
    greatest = [np.min((high[i] - low[:i]) / (x[i] - x[:i]), initial=0.3) for i in range(41)]
    least = [np.max((low[i + 1 :] - high[i]) / (x[i + 1 :] - x[i]), initial=0) for i in range(41)]
    np.testing.assert_allclose(limits.greatest_slope, np.minimum.accumulate(greatest))
    np.testing.assert_allclose(limits.least_slope, np.maximum.accumulate(least[::-1])[::-1])
    anywhere = np.linspace(0, 120, 200)
    assert np.all(limits.floor(anywhere) <= gradient_times(anywhere) + 1e-12)
    assert np.all(limits.ceiling(anywhere) >= gradient_times(anywhere) - 1e-12)


def admits_concave_curve(x, low, high, steepest, anchored):
    """By linear programming over sums of hinges."""
    design = np.column_stack([np.minimum.outer(x, np.unique(x)), np.ones(len(x))])
    slope = np.append(np.ones(design.shape[1] - 1), 0)
    ranges = [(0, None)] * (design.shape[1] - 1) + [(0, 0) if anchored else (None, None)]
    matrix, limit = np.vstack([design, -design, slope]), np.concatenate([high, -low, [steepest]])
    return linprog(0 * slope, matrix, limit, bounds=ranges).success


@given(st.integers(0, 10_000), st.booleans())
def test_the_fewest_picks_are_dropped(seed, anchored):
    random = np.random.default_rng(seed)
    x = random.choice(OFFSETS, 7)
    time = gradient_times(x) + random.normal(0, 1.5, 7) * (random.random(7) < 0.5)
    low, high = time - 0.1, time + 0.1

    def consistent(rows):
        rows = list(rows)
        return admits_concave_curve(x[rows], low[rows], high[rows], 0.26, anchored)

    screening = screen(x, low, high, 0.26, anchored=anchored)
    kept = set(np.flatnonzero(screening.kept))
    assert consistent(kept)
    assert not any(consistent(rows) for rows in combinations(range(7), len(kept) + 1))
    for pick, others in screening.alternatives.items():
        assert all(consistent(kept - {other} | {pick}) for other in others)
