"""The unknowns when no start is given: first of level layers, and then of layers that vary."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from seiscore._arrays import Floats, Ints
from seiscore.methods.section.crust.phases import FIRST, REFLECTED, REFRACTED, Ray
from seiscore.methods.section.crust.profile import Profile
from seiscore.methods.section.crust.unknowns import Field, Unknowns, spread_of, wave

# The depths, as parts of a layer's thickness, at which its gradient may change.
_TURNING_KNOTS = (0.15, 0.5)
# The fewer the solid layers, the more the first must stand for.
_SURFACE_KNOTS = {1: (0.03, 0.1, 0.25, 0.55), 2: (0.03, 0.1, 0.25, 0.55), 3: (0.05, 0.17, 0.5)}
# The deepest layer's thickness, as a part of the longest offset.
_BASE = 0.12
_MOST_NODES = 160
_CLOSE = 0.3
# km/s. Rock faster than this is mantle, which varies far less than the crust. Level layers
# make it seem slower where the Moho has a root, so the deepest layer need not be as fast.
_MANTLE, _SLOW_MANTLE = 7.4, 7.1
# Standard deviations at depth, as parts of a depth or velocity: of long and of short waves, and for
# a knot first of its level.
_RELIEF = np.array([0.1, 0.03])
_LAYER = np.array([0.02, 0.005])
_KNOT = np.array([0.025, 0.012, 0.008])


@dataclass(frozen=True, eq=False)
class Stack:
    """Level layers: the `thickness` (km) of each that is solid, and the `velocity` (km/s) at its
    top, at its knots and at its base, one layer after another. The knots lie where they would in
    layers of the thickness `spread`, so that they need not move with an interface far below."""

    thickness: Floats
    spread: Floats
    velocity: Floats


class Form:
    """How the solid layers of a profile are divided, and hung from its ground."""

    def __init__(self, profile: Profile) -> None:
        self.profile = profile
        rays = {ray for own in profile.rays.values() for ray in own}
        solid = range(1 + profile.at_sea, profile.layers + 1)
        # With many layers, the user has divided the ground already.
        turning = _TURNING_KNOTS if len(solid) <= 4 else ()
        self.knots = [turning * bool({Ray(layer, REFRACTED), FIRST} & rays) for layer in solid]
        self.knots[-1] = ()
        self.knots[0] = _SURFACE_KNOTS.get(len(solid), _TURNING_KNOTS)
        parts = [1] * profile.at_sea + [len(knots) + 1 for knots in self.knots]
        self.named: Ints = np.cumsum([0, *parts])
        #: The solid layer, from 0, of each velocity of a `Stack`, and its place in that layer.
        self.owner = np.repeat(np.arange(len(solid)), [len(knots) + 2 for knots in self.knots])
        self.share = np.concatenate([(0, *knots, 1) for knots in self.knots])

    def guesses(self) -> Iterator[Stack]:
        """Stacks of very different depths, with the velocities that the picks' slopes suggest."""
        profile, count = self.profile, len(self.knots)
        slow, fast = _velocity_range(profile)
        for depth, crowding in ((0.12, 1.0), (0.12, 2.0), (0.05, 1.5), (0.25, 1.5)):
            bounds = (np.arange(count) / max(count - 1, 1)) ** crowding
            thickness = np.append(depth * np.diff(bounds), _BASE) * profile.reach
            crust = (
                np.append(bounds, 1)[self.owner] + self.share * np.diff([*bounds, 1])[self.owner]
            )
            if count == 1:
                crust, thickness = self.share, thickness * depth / _BASE * 2
            smooth = slow * (max(0.82 * fast, slow) / slow) ** (crust**0.35)
            jumps = 1.02**self.owner * 1.01 ** np.arange(len(crust))
            velocity = smooth * jumps
            if count > 1:
                velocity[-2:] = max(fast, 1.05 * velocity[-3]) * np.array([1, 1.02])
            yield Stack(thickness, thickness, velocity)

    def level(self, guess: Stack, x: Floats) -> Unknowns:
        """Level layers in which velocity only rises with depth, which leaves few false minima."""
        count = len(guess.thickness) - 1
        sizes = [1.0] * count + [0.5] * (count + 2) + [1.0] * (len(guess.velocity) - 1)
        everywhere = spread_of(x[:1], x)
        ground = self.profile.ground(x)

        def build(fields: Floats) -> Floats:
            thickness, spread, velocity = _changed(guess, fields)
            bounds = ground + np.concatenate([0 * thickness[:1], thickness.cumsum(axis=0)])
            return self._values(bounds, spread, velocity)

        fields = [Field(everywhere, np.array([size])) for size in sizes]
        return Unknowns(x, fields, build, self.named, self.profile.curved)

    def varying(self, stack: Stack, x: Floats) -> Unknowns:
        """Fields of ln depth for each interface, and of ln velocity for each layer and each knot.

        What lies deeper is given fewer nodes, and is taken to vary less and more smoothly.
        """
        profile, count = self.profile, len(stack.thickness)
        depths, reach = stack.thickness.cumsum(), profile.reach
        left = (1 - self.share) ** (stack.spread / stack.thickness)[self.owner]
        knots = depths[self.owner] - left * stack.thickness[self.owner]
        finest = max(profile.spacing, np.ptp(x) / _MOST_NODES)

        def field(spacing: float, level: float, long: float, short: float) -> Field:
            spacing = max(min(spacing, reach / 10), finest)
            nodes = np.linspace(x[0], x[-1], max(2, round(np.ptp(x) / spacing) + 1))
            waves = [wave(nodes, long, reach / 4), wave(nodes, short, 2.5 * spacing)]
            return Field(spread_of(nodes, x), np.full(len(nodes), level), waves)

        def shallow(depth: float) -> float:
            return 1 + 3 * np.exp(-depth / (0.015 * reach))

        # An interface that lies close under another is taken to follow it.
        close = stack.thickness < _CLOSE * depths
        fields = [
            field(reach, 0.4, 0.2, 0.05)
            if follows
            else field(depth / 4, 0.3, *_RELIEF * shallow(depth))
            for depth, follows in zip(depths[:-1], close, strict=False)
        ]
        mantle = stack.velocity[self.share == 0] > _MANTLE
        mantle[-1] |= stack.velocity[-2] > _SLOW_MANTLE
        for middle, uniform in zip(depths - stack.thickness / 2, mantle, strict=True):
            fields.append(
                field(middle, 0.1, *_LAYER * (0.4 if uniform else np.sqrt(shallow(middle / 3))))
            )
        for depth, uniform in zip(knots, mantle[self.owner], strict=True):
            fields.append(field(depth, *_KNOT * (0.3 if uniform else shallow(depth))))
        # Any other follows the ground only over distances longer than its own depth.
        ground = profile.ground(x)
        hung = [_smoothed(x, ground, depth) for depth in depths[:-1]]

        def build(changes: Floats) -> Floats:
            deeper, common, own = np.split(np.clip(changes, -4, 4), [count - 1, 2 * count - 1])
            bounds = [ground + 0 * own[0]]
            for k, change in enumerate(np.exp(deeper)):
                above, usual = (bounds[k], stack.thickness[k]) if close[k] else (hung[k], depths[k])
                bounds.append(np.maximum(above + usual * change, bounds[k]))
            bounds.append(bounds[-1] + stack.thickness[-1])
            velocity = stack.velocity[:, None, None] * np.exp(common[self.owner] + own)
            return self._values(np.array(bounds), stack.spread, velocity)

        return Unknowns(x, fields, build, self.named, profile.curved)

    def _values(self, bounds: Floats, usual: Floats, velocity: Floats) -> Floats:
        """Knots hang from their layer's top, and give way only where the layer grows thin."""
        z = [bounds[0]]
        for upper, lower, knots, thickness in zip(
            bounds, bounds[1:], self.knots, usual, strict=False
        ):
            room = np.maximum(lower - upper, 1e-12)
            inner = (upper + room * (1 - (1 - knot) ** (thickness / room)) for knot in knots)
            z += [*(np.minimum(each, lower) for each in inner), lower]
        top, bottom = list(velocity[self.share < 1]), list(velocity[self.share > 0])
        if self.profile.water is not None:
            water = [np.full_like(z[0], self.profile.water)]
            z, top, bottom = [np.minimum(z[0], 0), *z], water + top, water + bottom
        return np.array([*z, *top, *bottom])


def fitted_stack(guess: Stack, unknowns: Floats) -> Stack:
    """The stack that the unknowns of `Form.level` describe."""
    return Stack(*(each.ravel() for each in _changed(guess, unknowns[:, None, None])))


def _changed(guess: Stack, fields: Floats) -> tuple[Floats, Floats, Floats]:
    count = len(guess.thickness) - 1
    ends = [count, 2 * count + 1, 2 * count + 2]
    thicker, wider, faster, steeper = np.split(np.clip(fields, -6, 2.5), ends)
    thickness = guess.thickness[:, None, None] * np.exp(np.concatenate([thicker, 0 * faster]))
    rises = np.diff(np.log(guess.velocity))[:, None, None] * np.exp(steeper)
    velocity = guess.velocity[0] * np.exp(np.concatenate([faster, rises]).cumsum(axis=0))
    return thickness, guess.spread[:, None, None] * np.exp(wider), velocity


def _smoothed(x: Floats, values: Floats, length: float) -> Floats:
    weights = np.exp(-0.5 * ((x - x[:, None]) / length) ** 2) * np.gradient(x)
    return weights @ values / weights.sum(axis=1)


def _velocity_range(profile: Profile) -> tuple[float, float]:
    """Rough velocities (km/s) just under the ground and at the greatest depth."""
    solid = [own != (Ray(1, REFRACTED),) or not profile.at_sea for own in profile.rays.values()]
    if not any(solid):
        return 2.0, 4.0
    turning = [all(ray.kind != REFLECTED for ray in own) for own in profile.rays.values()]
    rows = np.flatnonzero(np.array(solid)[profile.phase])
    distance, time = np.abs(profile.offset[rows]), profile.picks.time[rows]
    if water := profile.water:
        for ends in (profile.near[rows], profile.far[rows]):
            time = time - 0.9 * np.maximum(profile.ground(ends[:, 0]) - ends[:, 1], 0) / water
    mean = distance / np.maximum(time, 0.1 * profile.picks.time[rows])
    fast = 1.15 * float(np.quantile(mean, 0.95))
    direct = np.array(turning)[profile.phase[rows]] & (distance > 0)
    if not direct.any():
        return fast / 1.3, 1.1 * fast
    nearest = direct & (distance <= np.quantile(distance[direct], 0.03))
    return min(0.9 * float(np.median(mean[nearest])), 0.8 * fast), fast
