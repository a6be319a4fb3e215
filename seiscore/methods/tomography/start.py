"""Starting models: ln v at the nodes, and a few words on where it came from."""

from pkgutil import resolve_name
from typing import Protocol, runtime_checkable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from seiscore._arrays import Floats
from seiscore.earth import Model
from seiscore.earth.dipping import DippingLayers
from seiscore.errors import InputError
from seiscore.methods.refractors import fit_layers
from seiscore.methods.tomography.mesh import Mesh
from seiscore.methods.tomography.profile import Gradient, fit_profile
from seiscore.methods.tomography.settings import FITTED_STARTS
from seiscore.observations import Picks
from seiscore.settings import nearest

# Without some rise with depth, rays would hug an interface and never sense what is under it.
_RISE_TO_BOTTOM = 0.15
_SAMPLES_PER_NODE = 25


@runtime_checkable
class VelocitySection(Protocol):
    """Any result that gives km/s at points (km), and NaN where it does not know."""

    def velocity_at(self, x: ArrayLike, elevation: ArrayLike) -> Floats: ...


def starting_model(mesh: Mesh, start: object, gradient: Gradient) -> tuple[Floats, str]:
    """From the `start` of the settings. With none, a profile is fitted, from the `gradient`."""
    if isinstance(start, str):
        if mesh.line.water_velocity:
            raise InputError("at sea, start from a 1-D model or leave the start to be fitted")
        start = _fitted(start, mesh.line.picks)
    # A node takes the mean over three rows. An interface keeps its depth, but loses the sharp
    # edge that would stay behind as a false layer wherever the picks move it.
    rows = np.arange(len(mesh.nodes.depth))[:, None]
    reach = np.minimum(1.5, np.minimum(rows, rows[::-1]))
    below = np.interp(
        rows + reach * np.linspace(-1, 1, _SAMPLES_PER_NODE), rows[:, 0], mesh.nodes.depth
    )
    if start is None:
        profile = fit_profile(mesh.line, gradient, mesh.nodes.depth[-1])
        velocity, speed = np.interp(below, *profile)[None], mesh.line.picks.units.format_velocity
        words = (
            f"a velocity profile fitted to the picks, from {speed(profile.velocity[0], 2)} at the "
            f"ground to {speed(profile.velocity[-1], 2)} at the bottom"
        )
    elif isinstance(start, VelocitySection):
        x = mesh.nodes.x[:, None, None]
        known = start.velocity_at(x, -mesh.line.ground(x) - below)
        velocity = _filled(known.reshape(len(x), -1)).reshape(known.shape)
        words = "a two-dimensional section"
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
        raise InputError("the start must be a 1-D model, a table of layers or a section")
    return np.broadcast_to(np.log(velocity).mean(axis=-1), mesh.shape).copy(), words


def _fitted(name: str, picks: Picks) -> object:
    if name == "layers":
        return fit_layers(picks, dipping=True).to_dataframe()
    if name == "section":
        # By name, since the section's own modules import this package.
        return resolve_name("seiscore.methods.section:layered_section")(picks)
    raise InputError(f"there is no start named {name!r}{nearest(name, FITTED_STARTS)}")


def _filled(velocity: Floats) -> Floats:
    """Continue a section [x, depth] downward and then sideways into its gaps."""
    if np.isnan(velocity).all():
        raise InputError("the section given as the start does not lie under this line")
    return pd.DataFrame(velocity).ffill(axis=1).bfill(axis=1).ffill().bfill().to_numpy()


def _gentle_rise(mesh: Mesh) -> Floats:
    return 1 + _RISE_TO_BOTTOM * mesh.nodes.depth / mesh.nodes.depth[-1]


def _layers(table: pd.DataFrame, ground_at_zero: float) -> DippingLayers:
    """From a row for each layer's top, placed by its elevation at x = 0 or else by its depth."""
    if not {"velocity", "depth", "dip"} <= set(table.columns):
        raise InputError("a table of layers needs the columns velocity, depth and dip")
    seen = table[table["picks"] != 0] if "picks" in table else table
    z = -seen["elevation"] if "elevation" in seen else seen["depth"] + ground_at_zero
    return DippingLayers(seen["velocity"].to_numpy(), z.to_numpy()[1:], seen["dip"].to_numpy()[1:])
