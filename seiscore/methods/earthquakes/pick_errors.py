"""The standard error of each pick: as stated, or as large as the residuals show it to be."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq
from scipy.special import chdtr, chdtrc, digamma, polygamma

from seiscore._arrays import Floats, Mask
from seiscore.methods.earthquakes.network import Network
from seiscore.methods.earthquakes.relocation import Fit, normal_matrices
from seiscore.methods.earthquakes.weights import robust_loss, robust_weight

# s. For picks that state no error and are too few to show any scatter.
ASSUMED_ERROR = 0.1
_LEAST_ERROR = 1e-4
# s. A residual that exceeds the travel time by this much is no scatter.
_WILD = 2.0
# Spare picks that each wave needs for a scatter of its own.
_FEWEST_SPARE = 20


@dataclass(frozen=True, eq=False)
class PickErrors:
    """`sigma` (s) of each ray, infinite if unused, estimated with `freedom` spare picks."""

    sigma: Floats
    freedom: float
    origin: str

    def root_weight(self, residual: Floats) -> Floats:
        """What multiplies each ray's row in a least-squares step."""
        return np.sqrt(robust_weight(residual / self.sigma)) / self.sigma

    def loss(self, residual: Floats) -> float:
        return float(robust_loss(residual / self.sigma).sum())


def own_variances(network: Network) -> tuple[Floats, Floats]:
    """Each pick's stated variance (s²), and its share in any further scatter.

    Without stated errors, half of a typical pick's variance follows its weight and half is
    common to all.
    """
    used, stated = network.used, network.picks.error[network.row]
    relative = 1 / np.where(used, network.picks.weight[network.row], 1) ** 2
    rounding = network.rounding**2 / 12
    if np.isfinite(stated[used]).any():
        stated = np.nan_to_num(stated, nan=2 * np.nanmedian(stated[used]))
        return stated**2 * relative + rounding, np.ones(len(used))
    return np.full(len(used), _LEAST_ERROR**2 + rounding), (
        1 + relative / np.median(relative[used])
    ) / 2


def estimate_errors(network: Network, fit: Fit, fitted: float = 0.0) -> PickErrors:
    """Errors σ² = fixed + a² shape, with a for P and for S chosen to match the residuals.

    Stated errors are the fixed part, and what the model adds to them grows with travel time.
    An event that is clearly noisier or quieter than the rest has a² scaled to suit.
    `fitted` is the effective number of unknowns, besides hypocentres, that have absorbed noise.
    """
    if (wild := network.used & (np.abs(fit.residual) > _WILD + fit.travel_time)).any():
        # Among a few picks, one that is minutes off would swamp even Huber's scale.
        wild &= network.sum_by_event(wild * 2)[network.event] < network.counts[network.event]
    if wild.any():
        errors = estimate_errors(network.without(wild, "blunder"), fit, fitted)
        usual = np.median(errors.sigma[network.used & ~wild])
        return replace(errors, sigma=np.where(wild, usual, errors.sigma))
    evenly = np.where(network.used, 1 - (network.unknowns / network.counts)[network.event], 0)
    # Precise picks do more than their share in fixing an event, and keep less of their error.
    rows = network.design(fit.gradient) / _estimate(network, fit, evenly).sigma[:, None]
    inverse = np.linalg.inv(normal_matrices(rows, network.starts))[network.event]
    leverage = np.einsum("ri,rij,rj->r", rows, inverse, rows)
    left = max(1 - fitted / max(evenly.sum(), 1), 0.1)
    return _estimate(network, fit, left * np.clip(1 - leverage, evenly / 4, 1) * (evenly > 0))


def _estimate(network: Network, fit: Fit, spare: Floats) -> PickErrors:
    """`spare` is the share of each pick's variance that its residual keeps."""
    used, residual, travel_time = network.used, fit.residual, fit.travel_time
    fixed, shape = own_variances(network)
    known = bool(network.rounding or np.isfinite(network.picks.error[network.row][used]).any())
    if known:
        shape = np.maximum(travel_time / max(np.median(travel_time[used]), 1e-9), 0.01)
    count = network.counts[network.event]
    groups: list[Mask] = [network.wave == wave for wave in (0, 1)]
    if min(spare[group].sum() for group in groups) < _FEWEST_SPARE:
        groups = [np.ones_like(used)]
    added = np.zeros(len(used))
    for group in groups:
        rays = group & (spare > 0)
        if rays.any():
            scatter = residual[rays] ** 2 / spare[rays]
            # Stated errors stand unless the residuals exceed them by more than chance would.
            margin = 1 + known * 2 * np.sqrt(2 / spare[rays].sum())
            added[group] = _added_variance(scatter, fixed[rays], shape[rays], count[rays], margin)
        elif not known:
            added[group] = ASSUMED_ERROR**2
    added *= shape
    squares = residual**2 / (fixed + added)
    added *= _event_factors(network, squares * used)[network.event]
    sigma = np.where(used, np.sqrt(fixed + added), np.inf)
    if known and not added.any():
        return PickErrors(sigma, np.inf, "as stated")
    if not spare.any():
        return PickErrors(sigma, np.inf, "assumed, as no event has picks to spare")
    origin = "as stated, enlarged to match" if known else "estimated from"
    return PickErrors(
        sigma, float((network.counts - network.unknowns).sum()), f"{origin} the residuals"
    )


def _event_factors(network: Network, squares: Floats) -> Floats:
    """How much noisier than usual each event is, as far as chance cannot explain the difference.

    The log of an event's mean square has a known mean and variance if all events are alike. Any
    variance beyond that is real, and decides how far each event's own value is believed.
    """
    spare = np.maximum(network.counts - network.unknowns, 1)
    mean_square = network.sum_by_event(np.minimum(squares, 9)) / spare
    log = np.log(np.maximum(mean_square, 1e-3)) - digamma(spare / 2) + np.log(spare / 2)
    chance, telling = polygamma(1, spare / 2), spare >= 6
    if telling.sum() < 3:
        return np.ones(len(spare))
    log -= log[telling].mean()
    real = max(np.mean((log**2 - chance)[telling]), 0)
    return np.exp(log * real / (real + chance) * (network.counts > network.unknowns))


def _added_variance(
    squares: Floats, fixed: Floats, shape: Floats, count: np.ndarray, margin: float
) -> float:
    """Huber's scale: the a² at which clipped squared misfits average what a normal law's do."""
    # An event with few picks fits most of them exactly, and a tight clip would then hide the rest.
    clip = np.where(count >= 8, 1.5, 3.0) ** 2
    expected = (chdtr(3, clip) + clip * chdtrc(1, clip)).sum()

    def excess(size: float) -> float:
        return np.minimum(squares / (fixed + size**2 * shape), clip).sum() / expected - 1

    if excess(0) < margin - 1 + 1e-12:
        return 0.0
    return brentq(excess, 0, 2 * np.sqrt((squares / shape).max()), xtol=1e-7) ** 2
