"""Test the picks' scatter about their branches, and widen the error limits if need be."""

import math
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from seiscore._arrays import Ints
from seiscore.errors import InfeasibleError
from seiscore.methods.curves.polyline import fit_robustly
from seiscore.methods.curves.scatter import covering_multiple
from seiscore.methods.flat_curve import FlatCurve
from seiscore.methods.model_error import curve_patterns
from seiscore.methods.waveguide.branches import Branch, find_branches
from seiscore.methods.waveguide.breaks import jumps_in_time
from seiscore.methods.waveguide.settings import WaveguideSettings
from seiscore.solvers.residuals import ResidualCheck, check_residuals
from seiscore.units import round_figures

_ROUNDS = 3
# Past this many times the median residual, a pick is a blunder and says nothing of the others.
_BLUNDER = 7.0
# A polyline follows even exact times only to this share of the latest.
_FIT_ERROR = 2e-4
# A concave curve absorbs any slow drift, so the residuals limit one only loosely.
_MOST_HIDDEN = 2.0


class CheckedCurve(NamedTuple):
    """The `curve` with its limits `widening` times those stated, and its `branches`."""

    curve: FlatCurve
    branches: list[Branch]
    notes: list[str]
    check: ResidualCheck
    widening: float


def checked_curve(stated: FlatCurve, settings: WaveguideSettings) -> CheckedCurve:
    """Limits that are too tight cut a curve into false branches, so the test is repeated."""
    curve, widening = stated, 1.0
    branches, notes = find_branches(curve, settings)
    check, needed = _check(curve, branches, settings)
    if needed <= 1:
        return CheckedCurve(curve, branches, notes, check, widening)
    action = "The bounds take no account of that, and may be too narrow."
    with suppress(InfeasibleError):
        for _ in range(0 if settings.formal_errors else _ROUNDS):
            factor = round_figures(widening * needed, 2, math.ceil)
            wider = replace(stated, limit=factor * stated.limit, sigma=factor * stated.sigma)
            branches, notes = find_branches(wider, settings)
            curve, widening = wider, factor
            again, needed = _check(curve, branches, settings)
            if not again.too_large or needed <= 1:
                break
    if widening > 1:
        limit = curve.picks.units.format_time(float(curve.limit[curve.first].max()))
        action = f"The error limits have been widened {widening:g} times, to at most {limit}."
        curve = replace(curve, assumptions=(*curve.assumptions, action))
    return CheckedCurve(
        curve, branches, [f"{check.finding('times')} {action}", *notes], check, widening
    )


def _runs(curve: FlatCurve, branches: list[Branch]) -> list[Ints]:
    """The first arrivals between jumps in time. A corner ends none, since noise can make one."""
    x, spans = curve.offset[curve.first], [list(branches[0].spline.span)]
    # With no shadow to mark it, a jump must be well beyond errors that may be understated.
    lenient = replace(curve, limit=2 * curve.limit)
    for before, branch in pairwise(branches):
        gap = branch.spline.span[0] - before.spline.span[1] > 1.5 * before.spacing
        if jumps_in_time(curve if gap else lenient, before, branch):
            spans.append(list(branch.spline.span))
        spans[-1][1] = branch.spline.span[1]
    return [rows for a, b in spans if len(rows := curve.first[(a <= x) & (x <= b) & (x > 0)])]


def _check(
    curve: FlatCurve, branches: list[Branch], settings: WaveguideSettings
) -> tuple[ResidualCheck, float]:
    """The test, with the picks that were set aside, and the factor that the limits need."""
    runs = _runs(curve, branches)
    residuals, shapes = [], []
    for rows in runs:
        x, time = curve.offset[rows], curve.time[rows]
        concave = fit_robustly(x, time, curve.sigma[rows]).straightened()
        residuals.append(time - concave.time_at(x))
        hats = np.eye(len(concave.knots))
        shapes.append(np.transpose([np.interp(x, concave.knots, hat) for hat in hats]))
    used = np.concatenate(runs)
    sigma = np.maximum(curve.sigma[used], _FIT_ERROR * curve.time[used].max())
    deviates = np.concatenate(residuals) / sigma
    kept = abs(deviates) <= _BLUNDER * max(np.median(abs(deviates)), 0.6)
    x, sigma = curve.offset[used][kept], sigma[kept]
    patterns = curve_patterns(x, np.zeros(len(x), int), sigma, "changes along the line")
    jacobian = block_diag(*shapes)[kept] / sigma[:, None]
    check = check_residuals(deviates[kept], jacobian, patterns)
    # A limit that was given allows any errors within it, correlated or not.
    if check.passed or (settings.error is not None and not check.too_large):
        return check, 1.0
    reach = covering_multiple(len(x)) * min(check.error_factor, _MOST_HIDDEN * check.size) * sigma
    return check, float(np.median(reach / curve.limit[used][kept]))
