"""Starting models: ln v at the nodes, and a few words on where it came from."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from seiscore import limits
from seiscore._arrays import Floats
from seiscore.earth import Model
from seiscore.earth.dipping import DippingLayers
from seiscore.errors import InputError
from seiscore.methods.tomography.line import Line
from seiscore.methods.tomography.mesh import Mesh

# Without some rise with depth, rays would hug an interface and never sense what is under it.
_RISE_TO_BOTTOM = 0.15
_SAMPLES_PER_NODE = 25


class Gradient(NamedTuple):
    """Velocity (km/s) that rises linearly from `top` to `base` over `thickness` km."""

    top: float
    base: float
    thickness: float


def starting_model(mesh: Mesh, start: Gradient | Model | pd.DataFrame) -> tuple[Floats, str]:
    # A node takes the mean over three rows. An interface keeps its depth, but loses the sharp
    # edge that would stay behind as a false layer wherever the picks move it.
    rows = np.arange(len(mesh.nodes.depth))[:, None]
    reach = np.minimum(1.5, np.minimum(rows, rows[::-1]))
    below = np.interp(
        rows + reach * np.linspace(-1, 1, _SAMPLES_PER_NODE), rows[:, 0], mesh.nodes.depth
    )
    if isinstance(start, Gradient):
        profile = np.interp(mesh.nodes.depth, [0, start.thickness], [start.top, start.base])
        velocity, units = (profile * _gentle_rise(mesh))[:, None], mesh.line.picks.units
        words = (
            f"a gradient fitted to the picks, from {units.format_velocity(start.top, 2)} at the "
            f"ground to {units.format_velocity(start.base, 2)} at "
            f"{units.format_length(start.thickness, 2)}"
        )
    elif isinstance(start, Model):
        velocity = np.interp(below, start.depth - min(start.depth[0], 0), start.vp)[None]
        words = f"the model “{start.name}”, hung from the ground"
    elif isinstance(start, pd.DataFrame):
        layers = _layers(start, float(mesh.line.ground(0.0)))
        z = mesh.line.ground(mesh.nodes.x)[:, None, None] + below
        layer = (z >= layers.depth_at(mesh.nodes.x)[..., None, None]).sum(axis=0)
        velocity = layers.velocity[layer] * _gentle_rise(mesh)[:, None]
        words = f"{len(layers)} fitted layers"
    else:
        raise InputError("the start must be a Model, or a table of layers")
    return np.broadcast_to(np.log(velocity).mean(axis=-1), mesh.shape).copy(), words


def _gentle_rise(mesh: Mesh) -> Floats:
    return 1 + _RISE_TO_BOTTOM * mesh.nodes.depth / mesh.nodes.depth[-1]


def _layers(table: pd.DataFrame, ground_at_zero: float) -> DippingLayers:
    """From a row for each layer's top, placed by its elevation at x = 0 or else by its depth."""
    if not {"velocity", "depth", "dip"} <= set(table.columns):
        raise InputError("a table of layers needs the columns velocity, depth and dip")
    seen = table[table["picks"] != 0] if "picks" in table else table
    z = -seen["elevation"] if "elevation" in seen else seen["depth"] + ground_at_zero
    return DippingLayers(seen["velocity"].to_numpy(), z.to_numpy()[1:], seen["dip"].to_numpy()[1:])


def fit_gradient(line: Line) -> Gradient:
    """Fit all picks by their offset, with the closed form for rays that turn in a gradient."""
    some = np.argsort(line.separation)[:: 1 + len(line.picks) // 2000]
    offset, time = line.separation[some], line.picks.time[some]

    def misfit(logs: Floats) -> Floats:
        top, base, thickness = np.exp([logs[0], logs[0] + logs[1], logs[2]])
        gradient = (base - top) / thickness
        turning = np.minimum(offset, 2 * np.sqrt(base**2 - top**2) / gradient)
        predicted = 2 / gradient * np.arcsinh(gradient * turning / (2 * top))
        return np.log((predicted + (offset - turning) / base) / time)

    slowest, fastest = np.log([2 * limits.MIN_VELOCITY, limits.MAX_VELOCITY / 2])
    low = [slowest, 0.02, np.log(offset.max() / 200)]
    high = [fastest, 3.0, np.log(offset.max() / 2)]
    near = np.log(np.median((offset / time)[: 1 + len(offset) // 20]))
    guess = np.clip([near, 1.0, np.log(offset.max() / 10)], low, high)
    fit = least_squares(misfit, guess, bounds=(low, high), loss="soft_l1", f_scale=0.1, ftol=1e-4)
    top, rise, thickness = fit.x
    return Gradient(*np.exp([top, min(top + rise, fastest), thickness]))
