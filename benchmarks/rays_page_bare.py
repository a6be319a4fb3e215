"""The peer of `rays_page`: the same five plots of the same rays on one slider, in Bokeh alone."""

import numpy as np
from bokeh.io import curdoc
from bokeh.layouts import column, grid
from bokeh.models import ColumnDataSource, Slider
from bokeh.plotting import figure

from seiscore.examples.models import EXAMPLE_MODELS
from seiscore.forward import branches, travel_times

EXAMPLE = EXAMPLE_MODELS["Crust with a Moho"]
RECEIVERS = np.linspace(0, EXAMPLE.max_distance, 25)[1:]
COLUMNS = ("distance", "time", "ray_parameter", "tau")

model = EXAMPLE.build()
rays, curves = ColumnDataSource(name="time.arrivals"), ColumnDataSource()


def update(depth: float) -> None:
    arrivals = travel_times(model, RECEIVERS, EXAMPLE.phases, depth)
    found = branches(model, EXAMPLE.phases, depth, max_distance=EXAMPLE.max_distance)
    x, z = zip(*arrivals.paths(), strict=True)
    curdoc().hold("combine")
    curves.data = {name: [getattr(branch, name) for branch in found] for name in COLUMNS}
    rays.data = {name: getattr(arrivals, name) for name in COLUMNS} | {"x": list(x), "z": list(z)}
    curdoc().unhold()


update(0)
plots = [figure(width=350, height=290, name=name) for name in ("v", "rays", "tau", "time", "p")]
plots[0].line(model.vp, model.depth)
plots[1].multi_line("x", "z", source=rays)
pairs = [("ray_parameter", "tau"), ("distance", "time"), ("distance", "ray_parameter")]
for plot, pair in zip(plots[2:], pairs, strict=True):
    plot.multi_line(*pair, source=curves)
    plot.scatter(*pair, source=rays)
slider = Slider(title="Source depth", start=0, end=55, step=1, value=0)
slider.on_change("value", lambda attr, old, new: update(new))
curdoc().add_root(column(slider, grid(plots, ncols=3)))
