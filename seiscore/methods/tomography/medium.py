"""The rays of a gather through one model: by the eikonal solver in rock, and straight in water."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from seiscore._arrays import Floats, Mask
from seiscore.forward.eikonal import Grid, Paths, TimeField, time_field
from seiscore.methods.tomography.line import Gather
from seiscore.methods.tomography.nodes import Nodes

SKETCH_POINTS = 32
# Where a ray may leave the sea floor: tangents of its angle from the vertical, in the water.
_WATER_TANGENTS = np.tan(np.radians(np.linspace(-75, 75, 76)))


@dataclass(frozen=True, eq=False)
class Medium:
    """All that the work on a gather needs, and so all that is sent to a cluster."""

    nodes: Nodes
    log_velocity: Floats
    grid: Grid
    velocity: Floats
    ground: Floats
    water_velocity: float

    def trace(self, gather: Gather) -> Paths:
        """The parts of the rays that are in the ground.

        Only the grid under the gather's own spread is solved, which on a long line is a small
        part. For an oblique gather it is stretched along the line to the true offsets.
        """
        grid, ends = self.grid, gather.ends.copy()
        columns = grid.in_cells(np.vstack([gather.source, ends]))[:, 0]
        margin = 3 + 0.1 * np.ptp(columns)
        part = slice(max(int(columns.min() - margin), 0), int(columns.max() + margin))
        scale = np.array([gather.stretch.mean(), 1.0])
        corner = scale * (grid.axes[0][part.start], grid.origin[1])
        under = Grid(self.velocity[part].shape, scale * grid.spacing, corner)
        source = scale * gather.source
        field = time_field(under, self.velocity[part], source, ground=self.ground[part])
        if gather.afloat.any():
            ends[gather.afloat] = self._landfalls(field, ends[gather.afloat], scale)
        paths = field.rays(scale * ends, step=min(grid.spacing))
        x, z = (paths.points / scale).T
        return replace(paths, points=np.column_stack([x, np.maximum(z, self.nodes.ground(x))]))

    def _landfalls(self, field: TimeField, afloat: Floats, scale: Floats) -> Floats:
        """For each end in the water, the point of the sea floor by which it is reached soonest."""
        x, z = afloat.T[..., None]
        tried = x + (self.nodes.ground(x) - z) * _WATER_TANGENTS / scale[0]
        # The source itself is one, for the wave that comes straight through the water.
        tried = np.column_stack([tried, np.full(len(x), field.source[0] / scale[0])])
        right = min(field.grid.end[0] / scale[0], self.nodes.x[-1])
        tried = tried.clip(field.grid.origin[0] / scale[0], right)
        floor = np.stack([tried, self.nodes.ground(tried)], axis=-1)
        in_water = np.linalg.norm(scale * (floor - afloat[:, None]), axis=-1) / self.water_velocity
        time = field.at(scale * floor.reshape(-1, 2)).reshape(tried.shape) + in_water
        return floor[np.arange(len(x)), time.argmin(axis=1)]

    def predict(self, gathers: list[Gather]) -> tuple[sparse.csr_array, Floats, Floats, Mask]:
        """For each ray: its derivatives, its time in water, a sketch, and whether it arrived."""
        paths = Paths.joined([self.trace(gather) for gather in gathers])
        stretch = np.concatenate([gather.stretch for gather in gathers])
        ends = np.concatenate([gather.ends for gather in gathers])
        run, rise = (ends - paths.points[paths.starts[:-1]]).T
        kept = np.linspace(paths.starts[:-1], paths.starts[1:] - 1, SKETCH_POINTS - 1, axis=1)
        sketch = np.hstack([ends[:, None], paths.points[kept.round().astype(np.intp)]])
        in_water = np.hypot(stretch * run, rise) / self.water_velocity
        derivatives = self.nodes.derivatives(self.log_velocity, paths, stretch)
        return derivatives, in_water, sketch, paths.reached
