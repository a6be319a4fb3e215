"""Whatever the picks, a fit gives numbers or a message: never a NaN, a warning or a traceback."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seiscore import Picks, SeiscoreError
from seiscore.methods.flat_layers import invert_flat_layers
from seiscore.methods.reflectors import invert_reflector

PHASES = ["R1", "R1", "R2", "H1", "D", "R1^0R1", "H2"]


def nonsense(seed):
    rng = np.random.default_rng(seed)
    count, size = rng.integers(1, 25), 10 ** rng.uniform(-3, 2)
    shot = rng.integers(0, rng.integers(1, 4), count) * size
    receiver = rng.integers(0, rng.integers(1, 30), count) * size / 10
    trend = np.hypot(receiver - shot, size * rng.integers(0, 2)) / 3
    return Picks.from_line(
        shot,
        receiver,
        trend * rng.integers(0, 4) + rng.choice([0, 0.01, 1]) * size * rng.random(count),
        error=rng.choice([None, 0.01 * size]),
        phase=rng.choice(PHASES[: rng.integers(1, 8)], count),
        amplitude=rng.choice([np.nan, 0, -1, 1, 1, 1], count) * 10 ** rng.normal(0, 3, count),
    )


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("invert", [invert_flat_layers, invert_reflector])
@settings(max_examples=12)
@given(seed=st.integers(0, 10**6))
def test_nonsense_is_fitted_or_refused(invert, seed):
    try:
        fit = invert(nonsense(seed))
    except SeiscoreError:
        return
    frame = fit.to_dataframe()
    assert np.isfinite(frame.value).all() and not frame.error.isna().any()
    assert "nan" not in " ".join([fit.sentence(), *fit.warnings, *fit.assumptions])
