"""The delay times and the grid: all that stays fixed while weights and envelope are edited."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from seiscore import limits
from seiscore._words import count_picks
from seiscore.errors import InfeasibleError, InputError
from seiscore.methods.bounds.envelope import Envelope
from seiscore.methods.curves.concavity import TimeLimits
from seiscore.methods.delay_bounds import delay_bounds
from seiscore.methods.envelope.basis import Basis
from seiscore.methods.envelope.rays import Rays, gather_rays
from seiscore.methods.envelope.refine import Refinement, refinements
from seiscore.methods.envelope.settings import ExtremalSettings
from seiscore.observations import Picks
from seiscore.observations.delays import Delays
from seiscore.units import round_figures


@dataclass(frozen=True, eq=False)
class Setup:
    """`rays` and `first` are None when the data are delay times rather than picks."""

    data: Picks | Delays
    delays: Delays
    basis: Basis
    assumptions: tuple[str, ...]
    notes: tuple[str, ...] = ()
    rays: Rays | None = None
    first: TimeLimits | None = None
    passes: tuple[Refinement, ...] = ()
    set_aside: tuple[str, ...] = ()

    @cached_property
    def bounds(self) -> Envelope | None:
        nodes = self.basis.nodes
        try:
            return delay_bounds(self.delays, 1 / nodes[0], velocities=1 / nodes)
        except InfeasibleError:
            return None


def set_up(data: Picks | Delays, settings: ExtremalSettings) -> Setup:
    if isinstance(data, Delays):
        return _from_delays(data, settings)
    gathered = gather_rays(data, settings)
    rays, top, notes = gathered.rays, gathered.surface, list(gathered.notes)
    movable = (
        rays.estimated if settings.refine is None else np.full_like(rays.first, settings.refine)
    )
    passes: tuple[Refinement, ...] = ()
    if movable.any():
        flattest = rays.ray_parameter.min()
        room = max(flattest - 0.1 * min(top - flattest, flattest), 1 / limits.MAX_VELOCITY)
        passes = tuple(refinements(rays, _grid(top, room, settings, rays), movable))
        if passes:
            rays = min(passes, key=lambda each: each.change).rays
            if not passes[-1].settled:
                notes.insert(0, "The ray parameters did not settle; the steadiest pass is used.")
        else:
            notes.insert(0, "Refining the ray parameters would worsen the fit, so they stay.")
    basis = _grid(top, rays.ray_parameter.min(), settings, rays)
    assumptions = (*gathered.assumptions, *_about_rays(rays, len(passes)))
    return Setup(
        data,
        rays.delays,
        basis,
        assumptions,
        tuple(notes),
        rays,
        gathered.first,
        passes,
        gathered.set_aside,
    )


def _from_delays(delays: Delays, settings: ExtremalSettings) -> Setup:
    if settings.error is not None:
        middle = (delays.least + delays.greatest) / 2
        low, high = middle - settings.error, middle + settings.error
        used = replace(delays, least=low, greatest=high)
    else:
        used = delays
    flattest, steepest = delays.slownesses[[0, -1]]
    stated = settings.about_picks().surface_velocity
    velocity = stated or round_figures(0.8 / steepest, 2, math.floor)
    speed = delays.units.format_velocity(velocity)
    if steepest * velocity > 1 + 1e-9 or flattest * velocity > 1 - 1e-6:
        raise InputError(
            f"a ray of {steepest:g} s/km cannot turn below a surface of {speed}; lower it"
        )
    guessed = "" if stated else ", a fifth below that of the shallowest ray; set it if you know it"
    assumptions = (
        "Velocity varies with depth only, and every delay time is within its limits.",
        f"The surface velocity is at least {speed}{guessed}.",
    )
    exact = np.array_equal(used.least, used.greatest)
    notes = ("The table has no errors, so its delay times count as exact. Set an error limit.",)
    basis = _grid(1 / velocity, flattest, settings, None)
    return Setup(delays, used, basis, assumptions, notes * exact)


def _grid(top: float, bottom: float, settings: ExtremalSettings, rays: Rays | None) -> Basis:
    if settings.nodes is not None:
        flattest = bottom if rays is None else rays.ray_parameter.min()
        if settings.nodes[-1] > flattest * (1 + 1e-9):
            raise InputError(f"the nodes must reach the least ray parameter, {flattest:g} s/km")
        return Basis(np.array(settings.nodes))
    if rays is None or settings.grid == "even":
        return Basis(np.linspace(top, bottom, settings.cells + 1))
    return Basis.following(top, bottom, settings.cells, rays.ray_parameter, rays.distance)


def _about_rays(rays: Rays, passes: int) -> list[str]:
    refined = f", and refined in {passes} pass{'es' * (passes > 1)}" if passes else ""
    if estimated := int(rays.estimated.sum()):
        origin = f"Those of {count_picks(estimated)} are slopes of a spline{refined}."
    else:
        origin = f"They come from the table{refined}."
    said = [f"Each pick's ray parameter is exact. {origin}"]
    if later := int((~rays.first).sum()):
        said.append(f"The later arrivals ({later}) are turning or totally reflected rays.")
    if (rays.leader >= 0).any():
        said.append("A later arrival's lag behind the first on its trace is within its own limit.")
    return said
