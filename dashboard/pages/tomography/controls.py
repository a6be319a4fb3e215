"""The page's own settings, and the ranges that suit its controls."""

from dataclasses import dataclass

import numpy as np

from dashboard.frame.controls import Offer
from seiscore.methods.tomography import Tomogram
from seiscore.methods.tomography.appraisal import least_square, usual_square
from seiscore.plots.tomography import MOST_RAYS
from seiscore.settings import Settings, setting

LOWER = {
    "error": "The velocity's error",
    "coverage": "Ray coverage",
    "checkerboard": "A checkerboard",
    "starts": "The spread over starts",
    "bootstrap": "The spread from noise",
    "start": "The starting model",
    "truth": "The true model",
}
STARTS = {
    "A profile fitted to the picks": None,
    "Dipping layers": "layers",
    "A layered section": "section",
}


@dataclass(frozen=True, kw_only=True)
class TomographyView(Settings):
    """What is drawn. Choosing a test for the lower section runs it."""

    lower: str = setting(
        "error",
        "Lower section",
        "The error says how far to trust each velocity. A checkerboard shows what the rays "
        "resolve, and a spread what depends on the start or on the noise.",
        choices=LOWER,
    )
    square_width: float | None = setting(
        None, "Width of a square", "Each is half as tall as it is wide.", unit="km", above=0
    )
    rays: bool = setting(False, "Rays", f"Draw the rays of up to {MOST_RAYS} picks.")
    unmasked: bool = setting(
        False, "Unmasked", "Also show where no ray passes, which is only the start, smoothed."
    )


def sliders(tomogram: Tomogram) -> dict[str, Offer]:
    """Each slider shows the library's own choice until the visitor moves it."""
    error, square = float(np.median(tomogram.problem.noise.aim)), usual_square(tomogram)
    depth, spacing = float(tomogram.depth[-1]), float(tomogram.x[1] - tomogram.x[0])
    widest = min(3 * square, 0.95 * np.ptp(tomogram.x))
    return {
        "error": Offer(error, (error / 5, 4 * error)),
        "trigger_error": Offer(error, (0, 4 * error)),
        "smoothing": Offer(tomogram.smoothing if tomogram.iteration else 20.0),
        "depth": Offer(depth, (0.3 * depth, 2 * depth)),
        "node_spacing": Offer(spacing, (spacing / 2, 4 * spacing)),
        "square_width": Offer(square, (1.1 * least_square(tomogram), widest)),
    }
