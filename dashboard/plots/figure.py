"""The one look of a plot."""

from bokeh.models import (
    BasicTickFormatter,
    DataRange1d,
    Label,
    Legend,
    Node,
    PanTool,
    Range,
    Range1d,
    ResetTool,
    WheelZoomTool,
)
from bokeh.plotting import figure

from dashboard.theme import GUIDE


def new_figure(
    title: str,
    *,
    name: str | None = None,
    x_range: Range | None = None,
    y_range: Range | None = None,
    depth_down: bool = False,
) -> figure:
    """An empty plot that fills its place. Ranges follow the data unless given.

    The page colours axes and background for its theme, in the browser.
    """
    pan, wheel = PanTool(), WheelZoomTool()
    plot = figure(
        title=title,
        name=name,
        x_range=x_range or DataRange1d(range_padding=0.06),
        y_range=y_range or DataRange1d(range_padding=0.06, flipped=depth_down),
        tools=[pan, wheel, ResetTool()],
        toolbar_location="above",
        sizing_mode="stretch_both",
        # The same on every plot, so that stacked frames line up.
        min_border_left=62,
        min_border_right=12,
        min_border_top=30,
        min_border_bottom=40,
    )
    plot.toolbar.update(logo=None, autohide=True, active_drag=pan, active_scroll=wheel)
    plot.title.update(standoff=6)
    for axis in plot.axis:
        axis.formatter = BasicTickFormatter(use_scientific=False)
        axis.update(major_label_standoff=1, major_tick_out=3, minor_tick_out=0)
        axis.ticker.update(desired_num_ticks=5)
    # Else the browser reports every change of size, range and theme, at the server's expense.
    for part in (
        plot,
        plot.title,
        plot.toolbar,
        plot.x_range,
        plot.y_range,
        *plot.axis,
        *plot.grid,
    ):
        part.syncable = False
    return plot


def label_axes(plot: figure, x: tuple[str, str], y: tuple[str, str]) -> None:
    """Name each axis by its (quantity, unit)."""
    plot.below[0].axis_label = "{} ({})".format(*x)
    plot.left[0].axis_label = "{} ({})".format(*y)


def set_range(span: Range1d, start: float, end: float) -> None:
    """Move a fixed range, and with it the view that the reset tool returns to."""
    span.update(start=start, end=end, reset_start=start, reset_end=end)


def add_legend(plot: figure, location: str = "bottom_right") -> Legend:
    """A compact legend, which glyphs with a `legend_label` then join."""
    legend = Legend(
        location=location,
        orientation="horizontal",
        padding=0,
        margin=4,
        syncable=False,
        styles={"font-size": "12px"},
    )
    plot.add_layout(legend)
    return legend


def add_hint(plot: figure) -> Label:
    """A line in the corner of a plot; set its `text` to say why it is empty, or what to do."""
    hint = Label(
        x=Node.frame.left,
        y=Node.frame.top,
        x_offset=8,
        y_offset=-14,
        text_baseline="top",
        text_color=GUIDE,
        text_font_size="12px",
        text_font="Roboto, Helvetica, sans-serif",
    )
    plot.add_layout(hint)
    return hint
