"""Self-checks for the labs. They print a verdict and a hint, never the answer, and never raise."""

import hashlib
import json
import math
from collections.abc import Callable, Mapping
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from seiscore._arrays import Floats

Verdict = Literal["right", "wrong", "blank"]

# Ratios of an answer to the right one that give away a common slip.
_SLIPS = {
    "The sign is reversed.": (-1,),
    "It is out by a factor of two.": (2, 0.5),
    "It is out by a factor of 1,000: check the units.": (1e3, 1e-3),
    "It looks like a mix of degrees and radians.": (math.degrees(1), math.radians(1)),
}


def seal(label: str, answer: Any) -> str:
    """A letter, number or list as text for the check `label`: safe from a glance, not from code."""
    return _scramble(label, json.dumps(answer).encode().ljust(8)).hex()


def _unseal(label: str, sealed: str) -> Any:
    return json.loads(_scramble(label, bytes.fromhex(sealed)))


def _scramble(label: str, text: bytes) -> bytes:
    key = hashlib.shake_128(label.encode()).digest(len(text))
    return bytes(a ^ b for a, b in zip(text, key, strict=True))


class Checks:
    """The checks of one lab, with the latest of their `verdicts` by label.

    An answer is a value, or a function of no arguments that gives one. It is blank while it is, or
    holds, the `...` that a lab is handed out with.
    """

    def __init__(self) -> None:
        self.verdicts: dict[str, Verdict] = {}

    def close(
        self, label: str, answer: Any, expected: ArrayLike | str, hint: str, within: float = 0.01
    ) -> None:
        """Right if each number is `within` that share of `expected`, which may be from `seal`."""
        right = np.asarray(
            _unseal(label, expected) if isinstance(expected, str) else expected, float
        )

        def fault(given: Any) -> str:
            difference = _difference(_numbers(given), right, within)
            return difference and f"{difference} Hint: {hint}"

        self._judge(label, answer, fault)

    def choice(self, label: str, answer: Any, sealed: str, hint: str) -> None:
        """Right if `answer` is the letter that was given to `seal`."""

        def fault(given: Any) -> str:
            letter = str(given).strip("(). ").lower()
            if len(letter) != 1 or not letter.isalpha():
                return 'Give one letter, in quotes, such as "z".'
            return "" if letter == _unseal(label, sealed) else f"Hint: {hint}"

        self._judge(label, answer, fault)

    def meets(self, label: str, answer: Any, tests: Mapping[str, Callable[[Any], Any]]) -> None:
        """For numbers with many right values. `tests` are taken in turn, each under its hint."""

        def fault(given: Any) -> str:
            numbers = _numbers(given)
            return next((hint for hint, test in tests.items() if not test(numbers)), "")

        self._judge(label, answer, fault)

    def passed(self, *labels: str) -> bool:
        """Whether a cell that builds on these exercises can run. If not, it says so."""
        waiting = [label for label in labels if self.verdicts.get(label) != "right"]
        if waiting:
            print(f"Run this cell again once you have passed {' and '.join(waiting)}.")
        return not waiting

    def summary(self) -> None:
        left = [label for label, verdict in self.verdicts.items() if verdict != "right"]
        count = f"{len(self.verdicts) - len(left)} of {len(self.verdicts)} checks passed."
        print(f"{count} Still to do: {', '.join(left)}." if left else count)

    def _judge(self, label: str, answer: Any, fault_of: Callable[[Any], str]) -> None:
        try:
            given = answer() if callable(answer) else answer
            if _is_blank(given):
                self._say(label, "blank")
                return
            fault = "That gave None. Is a return missing?" if given is None else fault_of(given)
        except Exception as error:  # Whatever a student's code does, the notebook goes on.
            fault = f"Trying your answer raised {type(error).__name__}: {error}"
        self._say(label, "wrong" if fault else "right", fault)

    def _say(self, label: str, verdict: Verdict, fault: str = "") -> None:
        self.verdicts[label] = verdict
        words = {
            "right": f"✓ {label}: right.",
            "wrong": f"✗ {label}: not yet. {fault}",
            "blank": f"· {label}: not answered yet. Replace each ... above.",
        }
        print(words[verdict])


def _is_blank(answer: Any) -> bool:
    return answer is ... or (isinstance(answer, list | tuple) and any(map(_is_blank, answer)))


def _numbers(answer: Any) -> Floats:
    return np.asarray(answer, float)


def _difference(given: Floats, right: Floats, within: float) -> str:
    """How `given` differs from `right`, without saying what is right; empty if it does not."""
    given, right = given.squeeze(), right.squeeze()
    if given.shape != right.shape:
        return f"It should be {_shape(right)}, but is {_shape(given)}."
    if not np.isfinite(given).all():
        return "It holds NaN or infinity: look for a negative root or a division by zero."
    # The floor lets rounding pass where the right value is zero.
    allowed = within * np.abs(right) + 1e-7 * np.abs(right).max()
    off = np.abs(given - right) > allowed
    if not off.any():
        return ""
    for slip, factors in _SLIPS.items():
        if any((np.abs(given / factor - right) <= allowed).all() for factor in factors):
            return slip
    if not off.all():
        return f"{off.sum()} of the {off.size} values {'is' if off.sum() == 1 else 'are'} off."
    if (given > right).all() or (given < right).all():
        return f"It is too {'high' if (given > right).all() else 'low'}."
    return "Some values are too high and some too low."


def _shape(numbers: Floats) -> str:
    return " × ".join(map(str, numbers.shape)) + " numbers" if numbers.ndim else "one number"
