"""Earthquake location and tomography beside VELEST and NonLinLoc, and on withheld picks."""

from dataclasses import replace

import numpy as np
from seiscore.reports.earthquakes import about_other_starts

from benchmarks.timing import report
from seiscore.earth.projection import MapFrame
from seiscore.examples.earthquakes import field_network, volcano
from seiscore.examples.field import field_files, is_available
from seiscore.io.earthquakes import read_earthquake_picks
from seiscore.methods.earthquakes import (
    Locations,
    local_tomography,
    locate,
    minimum_model,
    other_starts,
)
from seiscore.observations.events import Events

# NonLinLoc 7.00.16's mainshock, from stations within 250 km.
ALASKA, ALASKA_DEPTH = MapFrame(61.335856, -149.948920), 44.937
FOLDS = 3


def rms(values: np.ndarray) -> float:
    return float(np.sqrt(np.mean(values**2)))


def offsets(result: Locations, others: Events) -> np.ndarray:
    """East, north and down (km) from each of `others` to the same event of `result`."""
    x, y = result.network.frame.to_map(others.latitude, others.longitude)
    return result.fit.hypocentres[:, :3] - np.column_stack([x, y, others.depth])


def hengill() -> None:
    data = field_network("hengill-velest")
    result = minimum_model(locate(*data))
    every = rms(result.fit.residual)
    measured = f"{every:.4f} s over all 5,215 picks, {result.rms:.4f} s without class 4"
    met = every <= 0.051 and result.rms <= 0.048
    report("Hengill unweighted RMS", measured, "VELEST's 0.051 s and 0.048 s", met)
    folder = next(iter(field_files("hengill-velest").values())).parents[1]
    if (theirs := folder / "reference" / "CS_invertratio1_PS.cnv").exists():
        apart = offsets(result, read_earthquake_picks(theirs).events)
        across, down = np.hypot(*apart.T[:2]), np.abs(apart[:, 2])
        measured = (
            f"median {np.median(across):.2f} km across (most {across.max():.2f}) and "
            f"{np.median(down):.2f} km in depth (most {down.max():.2f}). "
            + about_other_starts(result, other_starts(result))
        )
        met = max(np.median(across), np.median(down)) < 0.3
        report("Hengill locations from VELEST's", measured, "medians under 0.3 km", met)

    tenth = np.random.default_rng(1).integers(10, size=len(data.picks))
    in_1d, in_3d = [], []
    for fold in range(FOLDS):
        withheld = (tenth == fold) & (data.picks.weight > 0)
        picks = replace(data.picks, weight=data.picks.weight * ~withheld)
        layered = minimum_model(locate(picks, data.stations, data.model))
        in_1d += layered.residuals()["residual_s"][withheld].tolist()
        in_3d += local_tomography(layered).residuals()["residual_s"][withheld].tolist()
    flat, solid = rms(np.array(in_1d)), rms(np.array(in_3d))
    measured = f"RMS {solid:.4f} s in 3-D and {flat:.4f} s in 1-D, over {len(in_1d):,} picks"
    report("Hengill picks withheld from every stage", measured, "3-D better", solid < flat)


def alaska() -> None:
    for which, limit in (("stations within 250 km", 250), ("all stations", None)):
        events = locate(*field_network("alaska-nonlinloc"), max_distance=limit).events
        across = np.hypot(*ALASKA.to_map(events.latitude, events.longitude))[0]
        down = abs(events.depth[0] - ALASKA_DEPTH)
        measured = f"{across:.2f} km across and {down:.2f} km in depth"
        case = f"Alaska mainshock from NonLinLoc's, {which}"
        report(case, measured, "within 3 km and 7 km", across < 3 and down < 7)


def synthetic_volcano() -> None:
    data = volcano()
    stages = [locate(*data)]
    stages.append(minimum_model(stages[-1]))
    stages.append(local_tomography(stages[-1]))
    misses, words = [], []
    for result in stages:
        apart = offsets(result, data.picks.events)
        squared = np.einsum(
            "ei,eij,ej->e", apart, np.linalg.inv(result.covariance[:, :3, :3]), apart
        )
        inside = np.mean(squared <= result.events.confidence_scale(3) ** 2)
        misses.append(np.median(np.linalg.norm(apart, axis=1)))
        words.append(f"{misses[-1]:.2f} km in the {result.stage} ({inside:.0%} in their ellipsoid)")
    case = "Synthetic volcano, median distance from the true hypocentres"
    report(case, "; ".join(words), "each stage nearer", misses[0] > misses[1] > misses[2])


def main() -> None:
    synthetic_volcano()
    if is_available("hengill-velest"):
        hengill()
    if is_available("alaska-nonlinloc"):
        alaska()


if __name__ == "__main__":
    main()
