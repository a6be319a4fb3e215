import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seiscore.teaching.checks import Checks, seal


@pytest.mark.parametrize(
    ("answer", "verdict", "words"),
    [
        ([73.4, 114], "right", "right."),
        (lambda: np.array([[73.3], [113.8]]), "right", "right."),
        ([73.3, ...], "blank", "not answered"),
        (lambda: ..., "blank", "not answered"),
        (lambda: None, "wrong", "return missing"),
        (lambda: 1 / 0, "wrong", "ZeroDivisionError"),
        ("far", "wrong", "ValueError"),
        (70, "wrong", "should be 2 numbers, but is one number"),
        ([np.nan, 1], "wrong", "NaN"),
        ([-73.3, -113.8], "wrong", "sign"),
        ([36.65, 56.9], "wrong", "factor of two"),
        ([73300, 113800], "wrong", "units"),
        (np.radians([73.3, 113.8]), "wrong", "radians"),
        ([73.3, 120], "wrong", "1 of the 2 values is off. Hint: Draw it."),
        ([80, 120], "wrong", "too high."),
        ([60, 100], "wrong", "too low."),
    ],
)
def test_numbers_get_a_verdict_that_keeps_the_answer_back(answer, verdict, words, capsys):
    check = Checks()
    check.close("a", answer, seal("a", [73.3, 113.8]), "Draw it.")
    printed = capsys.readouterr().out
    assert check.verdicts == {"a": verdict}
    assert words in printed
    assert "73" not in printed


@given(st.floats(1e-9, 1e20), st.sampled_from([-1, 1]), st.floats(-0.5, 0.5))
def test_the_tolerance_is_a_share_of_the_right_value(size, sign, error):
    check = Checks()
    check.close("a", sign * size * (1 + error), seal("a", sign * size), "", within=0.1)
    assert check.passed("a") == (abs(error) < 0.1) or abs(error) == pytest.approx(0.1, abs=1e-6)


@pytest.mark.parametrize(
    ("answer", "verdict"), [("b", "right"), ("(B)", "right"), ("a", "wrong"), (2, "wrong")]
)
def test_choices(answer, verdict):
    check = Checks()
    check.choice("1.4", answer, seal("1.4", "b"), "Think again.")
    assert check.verdicts["1.4"] == verdict


def test_the_same_letter_is_sealed_differently_in_each_exercise():
    assert seal("1.4", "b") != seal("2.6", "b")


def test_the_first_test_to_fail_gives_the_hint_and_the_latest_verdict_counts(capsys):
    check, tests = Checks(), {"Positive.": lambda h: h > 0, "Deeper.": lambda h: h > 5}
    check.meets("b", ..., tests)
    for answer in (-1, 3, 7):
        check.meets("a", answer, tests)
    assert not check.passed("a", "b")
    check.summary()
    assert capsys.readouterr().out.splitlines()[1:] == [
        "✗ a: not yet. Positive.",
        "✗ a: not yet. Deeper.",
        "✓ a: right.",
        "Run this cell again once you have passed b.",
        "1 of 2 checks passed. Still to do: b.",
    ]
