import subprocess
import sys

import holoviews as hv
import numpy as np
import pytest

from seiscore import Picks, SeiscoreError, plots
from seiscore.plots import figure as draw
from seiscore.plots.elements import layout

X = np.arange(5.0)


def every_kind():
    grid = np.arange(12.0).reshape(3, 4)
    layers = [
        draw.image(grid, (0, 4), (0, 3), colourbar="Velocity (m/s)"),
        draw.band(X, [4, 4, np.nan, 4, 4], 5, label="band", width=1),
        draw.boxes(X, 6, X + 0.5, 7, value=X, palette="RdBu"),
        draw.boxes(X, 7, X + 0.5, 8, colour="#d9650d", fill=0.3, label="bars"),
        draw.paths([X, X], [X + 8, X + 9], series=[0, 1], link="ray", hover={"Ray": ["a", "b"]}),
        draw.line(X, 9 + X**0.5, dash="dashed", label="$5 <b>{x}"),
        draw.points(X, 13, sizes=4 + 2 * X, value=X, marker="triangle"),
        draw.points(X, 14, marker="x", hover={"Time (s)": X}),
        draw.labels([2], [15], ["a label"]),
        draw.key("series", "#e69f00"),
        draw.line([], [], label="absent"),
    ]
    return draw.Figure("Every {kind}", "x (m)", "Depth (m)", layers, y_down=True, hint="a hint")


@pytest.mark.parametrize(
    ("ending", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF"), ("html", b"<!")]
)
def test_every_kind_of_layer_is_saved_without_a_browser(tmp_path, ending, start):
    plots.save(every_kind().holoviews(), tmp_path / f"plot.{ending}")
    assert (tmp_path / f"plot.{ending}").read_bytes().startswith(start)


def test_empty_logarithmic_and_equal_figures_are_drawn():
    figures = [
        draw.Figure("Empty", "", "", []),
        draw.Figure("Log", "n", "s", [draw.points(X, 10**X)], logy=True, xticks={0: "a", 2: "b"}),
        draw.Figure("Map", "km", "km", [draw.line(X, X)], equal=True),
    ]
    assert plots.rendered(layout(figures), "png") and plots.rendered(layout(figures), "html")


def test_an_image_has_its_first_row_at_the_least_y():
    drawn = every_kind().holoviews().Image.I
    assert (drawn[0.5, 0.5], drawn[3.5, 2.5]) == (0, 11)


def test_paths_do_not_join_and_keep_their_own_ids():
    layer = draw.paths([[0, 1, 2], [5, 6]], [[0, 0, 0], [1, 1]], link="ray", ids=[7, 9])
    assert (layer.columns["x1"].tolist(), layer.ids.tolist()) == ([1, 2, 6], [7, 7, 9])


def test_picks_plot_in_their_own_units():
    drawn = Picks([1, 2], [0.5, 0.9]).plot(reduced_by=2)
    assert isinstance(drawn, hv.Overlay)
    np.testing.assert_allclose(drawn.Points.I["y"], [0, -0.1])


def test_an_unknown_ending_is_refused(tmp_path):
    with pytest.raises(SeiscoreError, match="png"):
        plots.save(None, tmp_path / "plot.doc")


def test_the_library_and_its_commands_load_no_plotting_library():
    code = "import sys, seiscore.cli; seiscore.cli.application(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert {"seiscore", "holoviews", "bokeh", "matplotlib"} & set(loaded.split()) == {"seiscore"}
