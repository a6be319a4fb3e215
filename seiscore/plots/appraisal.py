"""What a linearised fit resolves: its matrices, its singular values and its L-curve."""

import numpy as np

from seiscore.plots import colours
from seiscore.plots.figure import Drawing, Figure, boxes, image, line, points, thinned
from seiscore.plots.fits import with_log_ticks
from seiscore.solvers.appraisal import Appraisal

_MOST_DATA, _MOST_NAMES, _MOST_HOVERED = 120, 20, 32
# Zero is transparent, so that one palette serves a light page and a dark one.
_OPACITY = [f"{level:02x}" for level in range(0, 256, 5)]
_PALETTE = (*(colours.VS + a for a in _OPACITY[:0:-1]), *(colours.VP + a for a in _OPACITY))


@Drawing
def resolution(appraisal: Appraisal) -> Figure:
    """Row i shows how the true values mix into the estimate of unknown i, both scaled."""
    matrix = appraisal.scaled_resolution.copy()
    np.fill_diagonal(matrix, appraisal.resolved_share)
    resolved = np.count_nonzero(~appraisal.unresolved)
    damped = f", damping {appraisal.damping:.3g}" if appraisal.damping else ""
    return _unknowns(f"{resolved} of {len(matrix)} resolved{damped}", appraisal, matrix, matrix)


@Drawing
def correlation(appraisal: Appraisal) -> Figure:
    """Two unknowns trade off where this is near ±1."""
    return _unknowns("Correlation", appraisal, appraisal.correlation, appraisal.correlation)


@Drawing
def covariance(appraisal: Appraisal) -> Figure:
    """Shaded relative to the largest variance of the scaled unknowns."""
    scaled = np.nan_to_num(appraisal.covariance / np.outer(appraisal.scale, appraisal.scale))
    return _unknowns("Covariance", appraisal, appraisal.covariance, _relative(scaled))


@Drawing
def information_density(appraisal: Appraisal, link: str = "") -> Figure:
    """Row i shows how the data mix into the prediction of datum i."""
    rows = thinned(np.arange(appraisal.data_count), _MOST_DATA)
    values, names = appraisal.information_density(rows), [f"#{row + 1}" for row in rows]
    return _matrix("Information density", names, values, _relative(values), link=link, ids=rows)


@Drawing
def singular_values(appraisal: Appraisal) -> Figure:
    """Each is as large a dot as its filter factor, and the damping is dashed."""
    rank, kept = np.arange(appraisal.rank) + 1, appraisal.filter_factors
    values = appraisal.singular_values[: appraisal.rank]
    height, damping = np.log10(values), np.log10(appraisal.damping or np.nan)
    layers = [
        line([0.5, appraisal.rank + 0.5], damping, colour=colours.BEST_FIT, dash="dashed"),
        points(rank, height, sizes=3 + 6 * kept, hover={"Value": values, "Filter factor": kept}),
    ]
    dropped = len(appraisal.names) - appraisal.rank
    title = "Singular values" + f" ({dropped} zero or dropped)" * bool(dropped)
    return with_log_ticks(Figure(title, "Rank", "Singular value", layers), "y")


@Drawing
def l_curve(appraisal: Appraisal) -> Figure:
    """Misfit against distance from the start as the damping varies, with its corner marked."""
    curve, axes = appraisal.l_curve(), ("L-curve", "Weighted misfit", "Scaled change")
    if not ((curve.size > 0).all() and (curve.misfit > 0).all()):
        return Figure(*axes, [], hint="The start leaves nothing to fit.")
    now = min(int(np.searchsorted(curve.damping, appraisal.damping)), len(curve.size) - 1)
    corner = [int(np.argmax(curve.curvature))] if curve.curvature.max() > 0 else []
    x, y = np.log10(curve.misfit), np.log10(curve.size)
    layers = [
        line(x, y, hover={"Damping": curve.damping}),
        points(x[corner], y[corner], colour=colours.BOUNDS, size=13, label="corner"),
        points(x[now], y[now], colour=colours.BEST_FIT, size=8, label="this fit"),
    ]
    return with_log_ticks(Figure(*axes, layers, legend="bottom_left"), "x", "y")


def _relative(values: np.ndarray) -> np.ndarray:
    return values / (abs(values).max() or 1)


def _unknowns(title: str, appraisal: Appraisal, values: np.ndarray, shades: np.ndarray) -> Figure:
    """Rows are linked to a page's `unknowns`, and an unresolved one has a question mark."""
    marks = np.where(appraisal.unresolved, " ?", "")
    names = [name + mark for name, mark in zip(appraisal.names, marks, strict=True)]
    return _matrix(title, names, values, shades, link="unknowns")


def _matrix(
    title: str, names: list[str], values: np.ndarray, shades: np.ndarray, **link: object
) -> Figure:
    count, at = len(names), np.arange(len(names)) + 1
    edges, words = (0.5, count + 0.5), np.array(names)
    row, column = np.indices((count, count) if count <= _MOST_HOVERED else (0, 0)).reshape(2, -1)
    hover = {"Row": words[row], "Column": words[column], "Value": values[row, column]}
    layers = [
        image(shades, edges, edges, palette=_PALETTE, clim=(-1, 1), colourbar=" ", name="matrix"),
        boxes(column + 0.5, row + 0.5, column + 1.5, row + 1.5, fill=0, hover=hover),
        boxes(edges[0], at - 0.5, edges[1], at + 0.5, fill=0, name="rows", **link),
    ]
    ticks = {float(k): names[k - 1][:18] for k in at[:: -(-count // _MOST_NAMES)]}
    across = dict(list(ticks.items())[:: 1 + len(ticks) // 15])
    return Figure(title, "", "", layers, y_down=True, xticks=across, yticks=ticks, legend="")
