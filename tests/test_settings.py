import inspect
import pickle
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seiscore import SeiscoreError
from seiscore.settings import Settings, setting, settings_of, takes
from seiscore.units import Units


@dataclass(frozen=True, kw_only=True)
class Sample(Settings):
    smoothing: float | None = setting(None, "Smoothing", "The weight of roughness.", above=0)
    depth: float = setting(1.0, "Depth", "How deep.", unit="km", least=0, most=10)
    layers: int = setting(2, "Layers", "How many.", least=1)
    dipping: bool = setting(False, "Dipping", "Let them dip.")
    side: Literal["left", "right"] | None = setting(None, "Side", "Which side.")
    phases: Sequence[str] | None = setting(None, "Phases", "Which labels.", flag="--phase")
    band: tuple[float, float] = setting((1.0, 2.0), "Band", "Corners.", unit="Hz", above=0)
    holes: Sequence[Sequence[float]] = setting(
        (), "Boreholes", "Known depths.", columns={"x": "km", "depth": "km"}
    )


@takes(Sample)
def steps(picks, **given):
    """Iterates."""
    yield Sample(**given)


def test_values_become_plain_and_fixed():
    made = Sample(layers=np.int64(3), phases="Pg", band=np.array([1, 3]), holes=[1, 2])
    assert made.changed() == {"layers": 3, "phases": ("Pg",), "band": (1, 3), "holes": ((1, 2),)}
    assert type(made.layers) is int
    assert pickle.loads(pickle.dumps(made)) == made
    assert replace(made, layers=2).layers == 2


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"smothing": 1}, "did you mean 'smoothing'"),
        ({"side": "lft"}, "did you mean 'left'"),
        ({"smoothing": -5}, "must be positive"),
        ({"depth": 11}, "at most 10 km"),
        ({"depth": "3"}, "a number"),
        ({"depth": None}, "a number"),
        ({"layers": 2.5}, "whole number"),
        ({"dipping": "no"}, "True or False"),
        ({"band": [1]}, "two numbers"),
        ({"holes": [[1, 2], [3]]}, "number"),
    ],
)
def test_a_wrong_setting_is_refused_before_a_generator_starts(wrong, message):
    for call in (Sample, lambda **given: steps(None, **given)):
        with pytest.raises(SeiscoreError, match=message):
            call(**wrong)


def test_help_and_signature_list_every_setting_with_its_unit():
    assert list(inspect.signature(steps).parameters) == ["picks", *settings_of(Sample)]
    assert "How deep. In km." in steps.__doc__


_ANY = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.just("a"), inner),
    max_leaves=5,
)


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.sampled_from(list(settings_of(Sample))), _ANY)
def test_any_value_is_refused_or_kept_unchanged_by_a_second_check(name, value):
    try:
        made = Sample(**{name: value})
    except SeiscoreError:
        return
    assert Sample(**made.changed()) == made


@pytest.mark.parametrize(
    ("name", "value", "said"),
    [
        ("depth", -0.002, "Depth must be at least 0 m, not -2 m"),
        ("depth", 11, "Depth must be at most 10000 m, not 11000 m"),
        ("band", (-1, 2), "Band must be positive, not -1 Hz"),
        ("layers", 0, "Layers must be at least 1, not 0"),
        ("depth", "5 or so", "Depth must be a number, not '5 or so'"),
    ],
)
def test_a_refusal_is_reworded_in_the_units_on_show(name, value, said):
    with pytest.raises(SeiscoreError) as refusal:
        Sample(**{name: value})
    assert settings_of(Sample)[name].reworded(str(refusal.value), Units("m", "ms")) == said
