"""HoloViews plots of data and results, a module for each method. `result.plot()` has the main ones.

HoloViews itself is imported only when a plot is first made.
"""

import io
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from seiscore.errors import InputError
from seiscore.io.document import PathLike, write_file
from seiscore.plots.figure import Figure
from seiscore.result import Result

__all__ = ["overview", "save"]

FORMATS = ("html", "png", "svg", "pdf")
# A dollar sign in a user's label would otherwise start a formula.
_PRINTED = {"text.parse_math": False, "grid.alpha": 0.3, "axes.formatter.useoffset": False}


def main_figures(result: Result) -> Sequence[Figure]:
    """What `main` gives in the method's module here. The first says if the result is not final."""
    first, *others = resolve_name(f"{__name__}.{result.method_name}:main")(result)
    return [with_status(first, result), *others]


def with_status(figure: Figure, result: Result) -> Figure:
    final = result.status == "finished"
    return figure if final else replace(figure, title=f"{figure.title} ({result.status})")


def overview(result: Result) -> Any:
    """Draw the main plots of any result, as its `plot()` does.

    Parameters
    ----------
    result
        The result of any method.

    Returns
    -------
    holoviews.Overlay or holoviews.Layout
        The plots, in the units of the data.
    """
    from seiscore.plots.elements import layout

    return layout(main_figures(result))


def save(plot: Any, path: PathLike) -> None:
    """Write a plot to a file, with no need of a browser.

    Parameters
    ----------
    plot
        A HoloViews object.
    path
        A name that ends in .html, .png, .svg or .pdf.
    """
    write_file(rendered(plot, figure_format(path)), path)


def figure_format(path: PathLike) -> str:
    ending = Path(path).suffix.lower().lstrip(".")
    if ending not in FORMATS:
        raise InputError(f"a figure's name must end in .{', .'.join(FORMATS)}, unlike {path}")
    return ending


def rendered(plot: Any, ending: str, dpi: int = 130) -> bytes:
    """The content of a figure's file."""
    import holoviews as hv

    from seiscore.plots.elements import LOCK, load

    with LOCK:
        if ending == "html":
            from bokeh.embed import file_html

            load("bokeh")
            page = hv.render(plot, backend="bokeh")
            # Their frames fix their sizes, which Bokeh would otherwise warn are missing.
            for each in list(page.select({"sizing_mode": "fixed"})):
                each.sizing_mode = None
            return file_html(page, "inline", "seiscore").encode()
        import matplotlib

        load("matplotlib")
        with matplotlib.rc_context(_PRINTED), io.BytesIO() as file:  # type: ignore[arg-type]
            drawn = hv.render(plot, backend="matplotlib")
            drawn.savefig(file, format=ending, dpi=dpi, bbox_inches="tight")
            return file.getvalue()
