"""How far each pick is trusted: its standard error, and less if it looks like a blunder."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import chdtr, chdtrc, digamma, polygamma

from seiscore._arrays import Floats, Mask
from seiscore.methods.earthquakes.network import Network

# In standard errors. Huber's weights begin at the first, and fall off faster past the second.
HUBER, BLUNDER = 2.0, 5.0
# s. For picks that state no error and are too few to show any scatter.
ASSUMED_ERROR = 0.1
_LEAST_ERROR = 1e-4
# Spare picks that each wave needs for a scatter of its own.
_FEWEST_SPARE = 20


def robust_loss(misfit: Floats) -> Floats:
    """Half the square of a `misfit` in standard errors, then linear, then logarithmic."""
    size = np.abs(misfit)
    core, flank = np.minimum(size, HUBER), np.clip(size, HUBER, BLUNDER)
    return core**2 / 2 + HUBER * (flank - HUBER + BLUNDER * np.log(np.maximum(size / BLUNDER, 1)))


def robust_weight(misfit: Floats) -> Floats:
    """The weight, from 1 down, at which least squares minimises `robust_loss`."""
    size = np.abs(misfit)
    return HUBER / np.maximum(size, HUBER) * BLUNDER / np.maximum(size, BLUNDER)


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


def estimate_errors(network: Network, residual: Floats, travel_time: Floats) -> PickErrors:
    """Errors σ² = fixed + a² shape, with a for P and for S chosen to match the residuals.

    Stated errors are the fixed part, and what the model adds to them grows with travel time.
    Without them, half of a typical pick's variance follows its weight and half is common to all.
    An event that is clearly noisier or quieter than the rest has a² scaled to suit.
    """
    used = network.used
    stated = network.picks.error[network.row]
    relative = 1 / np.where(used, network.picks.weight[network.row], 1) ** 2
    known = bool(np.isfinite(stated[used]).any())
    if known:
        fixed = np.nan_to_num(stated, nan=2 * np.nanmedian(stated[used])) ** 2 * relative
        shape = np.maximum(travel_time / max(np.median(travel_time[used]), 1e-9), 0.01)
    else:
        fixed = np.full(len(used), _LEAST_ERROR**2)
        shape = (1 + relative / np.median(relative[used])) / 2
    count = network.counts[network.event]
    spare = np.where(used, 1 - 4 / count, 0)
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
    return PickErrors(sigma, float(spare.sum()), f"{origin} the residuals")


def _event_factors(network: Network, squares: Floats) -> Floats:
    """How much noisier than usual each event is, as far as chance cannot explain the difference.

    The log of an event's mean square has a known mean and variance if all events are alike. Any
    variance beyond that is real, and decides how far each event's own value is believed.
    """
    spare = np.maximum(network.counts - 4, 1)
    mean_square = network.sum_by_event(np.minimum(squares, 9)) / spare
    log = np.log(np.maximum(mean_square, 1e-3)) - digamma(spare / 2) + np.log(spare / 2)
    chance, telling = polygamma(1, spare / 2), spare >= 6
    if telling.sum() < 3:
        return np.ones(len(spare))
    log -= log[telling].mean()
    real = max(np.mean((log**2 - chance)[telling]), 0)
    return np.exp(log * real / (real + chance) * (network.counts > 4))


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
