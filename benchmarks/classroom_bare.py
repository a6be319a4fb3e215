"""The page that ours are measured against: four HoloViews plots on one slider."""

import holoviews as hv
import numpy as np
import panel as pn
import panel_material_ui as pmui

hv.extension("bokeh")
slider = pmui.FloatSlider(label="Frequency", start=1, end=5, value=2)
x = np.linspace(0, 10, 500)
cloud = np.random.default_rng(0).normal(size=(2000, 2))
drawings = (
    lambda f: hv.Image(np.sin(f * np.outer(x[:60], x[:100])), ["a", "b"]),
    lambda f: hv.Curve((x, np.sin(f * x)), "c", "d"),
    lambda f: hv.Curve((x, np.cos(f * x)), "e", "f"),
    lambda f: hv.Scatter(f * cloud, "g", "h"),
)
plots = [hv.DynamicMap(pn.bind(draw, slider)) for draw in drawings]
pmui.Page(sidebar=[slider], main=[pn.GridBox(*plots, ncols=2)]).servable()
