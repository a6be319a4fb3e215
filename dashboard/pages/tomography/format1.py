"""The labels under which format 1 saved this page. Never edit them."""

from dashboard.frame.format1 import Format1

_STARTS = {
    "A gradient fitted to the picks": None,
    "Your 1-D model": "model",
    "Your fitted layers": "layers",
}
_LOWER = {
    "Ray coverage": "coverage",
    "A checkerboard": "checkerboard",
    "The spread over starts": "starts",
    "The spread from noise": "bootstrap",
    "The starting model": "start",
    "The true model": "truth",
}

FORMAT1 = Format1(
    choosers={"Picks": "picks"},
    labels={
        "Start from": ("start", _STARTS),
        "First-arrival phases": ("phases", lambda labels: labels or None),
        "Pick error": "error",
        "Smoothing": "smoothing",
        "Downward smoothing": "vertical_weight",
        "Depth of the model": "depth",
        "Node spacing": "node_spacing",
        "Lower section": ("lower", _LOWER),
        "Width of a square": "square_width",
        "Rays": "rays",
        "Unmasked": "unmasked",
    },
)
