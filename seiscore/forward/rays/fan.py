"""The rays of one route, and those among them that reach given distances.

The model's slownesses cut the ray parameters into bands. Inside a band X(p) is smooth, but for a
square root at its upper end, which p = ceiling − width·s² removes. Each band is sampled in s, its
cusps are located, and the cells that hold a wanted distance are halved until cubic interpolation
of T(X), with slope p, predicts their midpoints. An answer never depends on the other distances.
"""

from typing import NamedTuple

import numpy as np

from seiscore import limits
from seiscore._arrays import Floats, Ints, Mask, Strings
from seiscore.forward.rays.routes import Glide, Route

# Rows of an array of samples.
S, X, T, P = range(4)
# Samples close to both ends of a band show a cusp that lies just inside it.
FINE_STEPS = np.array([0, 2**-10, 2**-7, 2**-5, *np.linspace(0, 1, 13)[1:-1], 1 - 2**-7, 1])
USUAL_STEPS = np.array([0, 2**-5, 0.25, 0.5, 1 - 2**-5, 1])
END_STEPS = np.array([0.0, 1.0])
FEW_BANDS, MANY_BANDS = 20, 1000
CUSP_ROUNDS = 4
MAX_HALVINGS = 100
# Relative misfit in time at a cell's midpoint. Interpolation then uses that point too, which
# makes the error about 16 times smaller.
TOLERANCE = 1e-8
# Routes through few layers are cheap to follow to the last digits.
FEW_LAYERS, FINE_TOLERANCE = 30, 1e-11
# A distance this close, relatively, to the end of a branch belongs to it.
EDGE = 1e-10


class Rays(NamedTuple):
    """Rays that reach `targets[target]`, each at position `s` of its band."""

    target: Ints
    band: Ints
    s: Floats
    time: Floats


class Fan:
    """A route's bands, from the greatest ray parameter down, each sampled from end to end."""

    def __init__(self, route: Route) -> None:
        self.route = route
        if route.glide:
            self._start_glide(route.glide)
            return
        self.ceiling, self.width = _bands(route)
        count = len(self.ceiling)
        steps = FINE_STEPS if count <= FEW_BANDS else USUAL_STEPS
        steps = END_STEPS if count > MANY_BANDS else steps
        self.band = np.repeat(np.arange(count), len(steps))
        self.samples = self._sample(self.band, np.tile(steps, count))
        self._locate_cusps()

    def _start_glide(self, glide: Glide) -> None:
        """One ray parameter: a straight line from the critical distance, if the ray gets there."""
        self.ceiling, self.width = np.array([glide.slowness]), np.zeros(1)
        self.band, self.samples = np.zeros(0, np.intp), np.zeros((4, 0))
        if glide.slowness <= self.route.greatest_ray_parameter():
            start = self._sample(np.zeros(1, np.intp), np.zeros(1))
            if np.isfinite(start[X, 0]):
                run = np.array([[1.0], [glide.reach], [glide.reach * glide.slowness], [0.0]])
                self.band, self.samples = np.zeros(2, np.intp), np.hstack([start, start + run])

    def parameters(self, band: Ints, s: Floats) -> tuple[Floats, Floats]:
        """The ceiling and the deficit, whose difference is the ray parameter."""
        return self.ceiling[band], self.width[band] * s * s

    def labels(self) -> tuple[Strings, Strings]:
        """The phase name and the kind of each band."""
        route = self.route
        depth, reflected = route.bottoms(self.ceiling, self.width / 2)
        names = np.array([route.name, *(name for _, name in route.deeper_names)])
        zone = np.searchsorted([top for top, _ in route.deeper_names], depth)
        return names[zone], np.where(reflected, "reflected", route.kind)

    def _sample(self, band: Ints, s: Floats) -> Floats:
        ceiling, deficit = self.parameters(band, s)
        return np.array([s, *self.route.trace(ceiling, deficit), ceiling - deficit])

    @np.errstate(invalid="ignore", divide="ignore")
    def _locate_cusps(self) -> None:
        """Add samples at each extreme of X, by successive parabolas."""
        for _ in range(CUSP_ROUNDS):
            s, band = self.samples[S], self.band
            slope = np.diff(self.samples[X]) / np.diff(s)
            at = np.flatnonzero((slope[:-1] * slope[1:] < 0) & (band[:-2] == band[2:]))
            share = slope[at] / (slope[at] - slope[at + 1])
            share[np.isnan(share)] = 0.5  # beside a ray that never comes back
            vertex = (s[at] + s[at + 1] + share * (s[at + 2] - s[at])) / 2
            moved = np.abs(vertex - s[at + 1]) > 1e-7
            if not moved.any():
                return
            at, vertex = at[moved], vertex[moved]
            samples = np.hstack([self.samples, self._sample(band[at], vertex)])
            band = np.append(band, band[at])
            order = np.lexsort((samples[S], band))
            self.samples, self.band = samples[:, order], band[order]

    def solve(self, targets: Floats, tolerance: float | None = None) -> Rays:
        """Every ray that travels one of the ascending distances `targets`."""
        if self.route.glide:
            x, time, p = self.samples[X:, 0]
            first, stop = _held(self.samples[:, :1], self.samples[:, 1:], targets)
            target = np.arange(first.item(), stop.item())
            band, s = np.zeros_like(target), np.full(len(target), 0.5)
            return Rays(target, band, s, time + p * (targets[target] - x))
        if tolerance is None:
            layers = sum(leg.stop - leg.first for leg in self.route.legs)
            tolerance = FINE_TOLERANCE if layers <= FEW_LAYERS else TOLERANCE
        band, cells = self._refine(targets, tolerance)
        first, stop = _held(cells[0], cells[2], targets)
        counts = stop - first
        limits.check_count(int(counts.sum()), limits.MAX_ARRIVALS, "arrivals")
        cell = np.repeat(np.arange(len(band)), counts)
        target = np.arange(len(cell)) + (stop - counts.cumsum())[cell]
        return Rays(target, band[cell], *_interpolate(cells[:, :, cell], targets[target]))

    @np.errstate(invalid="ignore", divide="ignore")
    def _refine(self, targets: Floats, tolerance: float) -> tuple[Ints, Floats]:
        """The band, and the left, middle and right samples, of cells fit for interpolation."""
        at = np.flatnonzero(self.band[:-1] == self.band[1:])
        band, left, right = self.band[at], self.samples[:, at], self.samples[:, at + 1]
        bands, cells = [], []
        for _ in range(MAX_HALVINGS):
            first, stop = _held(left, right, targets)
            wanted = stop > first
            band, left, right = band[wanted], left[:, wanted], right[:, wanted]
            middle = self._sample(band, (left[S] + right[S]) / 2)
            done = _is_smooth(left, middle, right, tolerance)
            bands.append(band[done])
            cells.append(np.array([left, middle, right])[:, :, done])
            if done.all():
                break
            rough = np.concatenate([~done, ~done])
            band = np.concatenate([band, band])[rough]
            left = np.concatenate([left, middle], axis=1)[:, rough]
            right = np.concatenate([middle, right], axis=1)[:, rough]
        return np.concatenate(bands), np.concatenate(cells, axis=2)


def _bands(route: Route) -> tuple[Floats, Floats]:
    """The ceiling and width of each range of ray parameters that turn in the same layers."""
    greatest = route.greatest_ray_parameter()
    # A ray can turn only where the slowness is lower than anywhere before it on the leg.
    records = [
        np.minimum.accumulate(route.medium.slowness(leg).ravel())
        for leg in route.legs
        if leg.returns
    ]
    least = max((record[-1] for record in records), default=0.0)
    edges = np.unique(np.concatenate([[least, greatest], *records]))[::-1]
    edges = edges[(edges >= least) & (edges <= greatest)]
    ceiling, width = edges[:-1].copy(), edges[:-1] - edges[1:]
    if route.total_reflections:
        return ceiling, width
    turns = ~route.bottoms(ceiling, width / 2)[1]
    return ceiling[turns], width[turns]


def _held(left: Floats, right: Floats, targets: Floats) -> tuple[Ints, Ints]:
    """The range of `targets` that lies in each cell."""
    near, far = np.minimum(left[X], right[X]), np.maximum(left[X], right[X])
    return targets.searchsorted(near * (1 - EDGE)), targets.searchsorted(far * (1 + EDGE), "right")


def _is_smooth(left: Floats, middle: Floats, right: Floats, tolerance: float) -> Mask:
    span = np.abs(right[X] - left[X])
    straight = np.abs(left[X] + right[X] - 2 * middle[X]) <= 0.1 * span
    # The second term is the rounding of the closed forms, which grows with the slowness.
    allowed = tolerance * middle[T] + 1e-12 * middle[P]
    predicted = np.abs(_hermite(left, right, middle[X]) - middle[T]) <= allowed
    return (straight & predicted) | (span <= EDGE * middle[X])


def _hermite(left: Floats, right: Floats, x: Floats) -> Floats:
    """The cubic T(x) that has the time and the slope p of both samples."""
    span, step = right[X] - left[X], x - left[X]
    share = step / span
    chord = (right[T] - left[T]) / span
    bow = (left[P] - chord) * (1 - share) - (right[P] - chord) * share
    return left[T] + step * (chord + (1 - share) * bow)


@np.errstate(invalid="ignore", divide="ignore")
def _interpolate(cells: Floats, x: Floats) -> tuple[Floats, Floats]:
    """Position s, from the parabola X(s) through a cell's three samples, and time."""
    left, middle, right = cells
    slope, bend = (right[X] - left[X]) / 2, (right[X] + left[X]) / 2 - middle[X]
    step = x - middle[X]
    position = 2 * step / (slope + np.copysign(np.sqrt(slope**2 + 4 * bend * step), slope))
    position = np.where(np.isfinite(position), position, 0.0).clip(-1, 1)
    outer = np.where(position < 0, left, right)
    s = np.where(x == outer[X], outer[S], middle[S] + np.abs(position) * (outer[S] - middle[S]))
    time = _hermite(outer, middle, x)
    resolved = np.abs(slope) > EDGE * middle[X]
    return s, np.where(resolved, time, middle[T] + middle[P] * step)
