"""An instrument's stages, as ObsPy describes them, reduced to poles, zeros and a gain."""

import math
import re
import threading
from typing import Any

import numpy as np

from seiscore.errors import InputError
from seiscore.io.adapter import reading
from seiscore.observations.teleseismic import GROUND_UNITS, Response

MAX_ROOTS = 100
# Hz. The band of teleseismic body waves, over which the roots are checked against all the stages.
_BAND = np.geomspace(0.005, 1.0, 12)
_TOLERANCE = 0.05
# s. A shorter delay is lost in the uncertainty of a distant onset.
_NOTABLE_DELAY = 0.05
# evalresp keeps its state in global variables.
_EVALRESP = threading.Lock()
_UNIT_SPELLINGS = {
    r"\s+-\s.*|\s*\(.*\)$": "",
    r"nano": "n",
    r"micro(?:ns?)?(?:met(?:er|re)s?)?|[µμ]m": "um",
    r"milli": "m",
    r"centi": "c",
    r"met(?:er|re)s?": "m",
    r"sec(?:ond)?s?": "s",
    r"\bper\b": "/",
    r"\s|[()]|\*\*|\^": "",
    r"squared|²|(?<=/s)/s": "2",
}


def ground_unit(spelling: str) -> str:
    """The one of `GROUND_UNITS` that a text such as "M/S**2" or "nanometres" names."""
    unit = spelling[:100].lower()
    for pattern, plain in _UNIT_SPELLINGS.items():
        unit = re.sub(pattern, plain, unit)
    if unit not in GROUND_UNITS:
        raise InputError(f"the input unit {spelling.lower()[:40]!r} is not one of ground motion")
    return unit


def reduce_stages(stated: Any, interval: float, file: str) -> tuple[Response, str]:
    """The response of a channel sampled every `interval` s, and any doubt about it, in words.

    A recursive digital filter's roots z become s = ln(z)/Δt. FIR filters are flat in the band.
    """
    with reading("response", file):
        stages, overall = stated.response_stages, stated.instrument_sensitivity
        if not stages:
            raise InputError("the response has no stages; request it at the level 'response'")
        unit = ground_unit(getattr(overall, "input_units", None) or stages[0].input_units or "")
        roots = [_roots(stage) for stage in stages]
        poles, zeros = (tuple(complex(r) for each in roots for r in each[side]) for side in (0, 1))
        if not (poles or unit.endswith("s2")) or max(len(poles), len(zeros)) > MAX_ROOTS:
            raise InputError("a response that is not given by poles and zeros is not supported")
        shape = Response(poles, zeros, 1.0)
        band = _BAND * min(1.0, 0.2 / interval)
        gains = _evaluate(stated, band) / np.array([shape.at(frequency) for frequency in band])
        gain, doubt = _choose_gain(band, gains, _stated_gain(stated, shape))
        return shape._replace(gain=gain).from_unit(unit), doubt


def _roots(stage: Any) -> tuple[np.ndarray, np.ndarray]:
    """A stage's poles and zeros in rad/s."""
    if kind := getattr(stage, "pz_transfer_function_type", ""):
        poles, zeros = np.array(stage.poles, complex), np.array(stage.zeros, complex)
    elif 1 < len(getattr(stage, "denominator", None) or ()) <= MAX_ROOTS >= len(stage.numerator):
        kind = stage.cf_transfer_function_type
        # Analogue coefficients rise with the power of s, and digital ones with that of 1/z.
        step = 1 if "DIGITAL" in kind else -1
        parts = (stage.denominator, stage.numerator)
        poles, zeros = (np.roots(np.array(part, float)[::step]).astype(complex) for part in parts)
    else:
        return np.empty(0), np.empty(0)
    if "DIGITAL" not in kind:
        per_unit = 2 * np.pi if "HERTZ" in kind else 1.0
        return poles * per_unit, zeros * per_unit
    # Roots far from z = 1 act only near the Nyquist frequency.
    rate = stage.decimation_input_sample_rate or 0.0
    poles, zeros = (np.log(z[np.abs(z - 1) < 0.5 * bool(rate)]) * rate for z in (poles, zeros))
    return poles, zeros


def _evaluate(stated: Any, band: np.ndarray) -> np.ndarray:
    """All the stages together, in counts per input unit. NaN if they are incomplete."""
    # Whatever the unit is, ObsPy must neither integrate nor scale it.
    stated.response_stages[0].input_units = "M/S"
    try:
        with _EVALRESP:
            return stated.get_evalresp_response_for_frequencies(
                band, "VEL", hide_sensitivity_mismatch_warning=True
            )
    except Exception:  # ObsPy has many kinds of error for this.
        return np.full(len(band), np.nan)


def _stated_gain(stated: Any, shape: Response) -> float:
    overall = stated.instrument_sensitivity
    if overall is None or not overall.value:
        return math.nan
    factors = [
        getattr(stage, "normalization_factor", None) or 1 for stage in stated.response_stages
    ]
    gain = np.prod(np.sign(factors)) * overall.value / abs(shape.at(overall.frequency or 0.0))
    return float(gain) if 0 < abs(gain) < math.inf else math.nan


def _choose_gain(band: np.ndarray, gains: np.ndarray, stated: float) -> tuple[float, str]:
    """`gains` scale the roots to the stages at each frequency, and `stated` to the sensitivity."""
    gain = float(np.median(np.abs(gains)) * np.sign(gains[0].real))
    if not 0 < abs(gain) < math.inf:
        if math.isnan(stated):
            raise InputError("the response states neither its stages' gains nor its sensitivity")
        return stated, "its stages are incomplete, so the overall sensitivity was used"
    if abs(abs(stated / gain) - 1) > _TOLERANCE:
        doubt = (
            f"its stages give {abs(gain / stated):.3g} times the stated sensitivity, which was used"
        )
        return math.copysign(stated, gain), doubt
    delay = -np.angle(gains[0] / gain) / (2 * np.pi * band[0])
    if (worst := np.abs(gains / gain * np.exp(2j * np.pi * band * delay) - 1).max()) > _TOLERANCE:
        return gain, f"a digital stage is not flat, and its effect of up to {worst:.0%} remains"
    if abs(delay) > _NOTABLE_DELAY:
        return gain, f"its digital stages state a delay of {delay:.2g} s, which remains"
    return gain, ""
