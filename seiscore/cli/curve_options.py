"""The options of the commands that take one curve from a file of picks."""

from pathlib import Path
from typing import Annotated, Any

import typer

from seiscore.errors import InputError
from seiscore.io.bathymetry import read_bathymetry


def _option(text: str) -> Any:
    return typer.Option(help=text, rich_help_panel="The picks", show_default=False)


Error = Annotated[float | None, _option("Hard limit on every pick's error, in s.")]
SurfaceVelocity = Annotated[float | None, _option("The least at the surface, in km/s.")]
Shot = Annotated[float | None, _option("Use only the shot at this x, in km.")]
Side = Annotated[str | None, _option("Use only receivers to its left or right.")]
Phase = Annotated[str | None, _option("Phase labels to take as first arrivals, with commas.")]
WaterDepth = Annotated[float | None, _option("Strip this much water over the instrument, in km.")]
Bathymetry = Annotated[Path | None, _option("Or a table of position and water depth.")]


def labels(text: str | None) -> list[str] | None:
    return None if text is None else [label.strip() for label in text.split(",")]


def phases_and_water(
    phase: str | None, depth: float | None, bathymetry: Path | None
) -> dict[str, Any]:
    if depth is not None and bathymetry is not None:
        raise InputError("give --water-depth or --bathymetry, not both")
    return {
        "phases": labels(phase),
        "water_depth": depth if bathymetry is None else read_bathymetry(bathymetry),
    }
