"""Earthquake locations on real networks, beside VELEST, NonLinLoc and hypoDD.

The allowance for bent rays was set with other splits of Hengill's and Parkfield's stations in view,
so their halves are not an independent test. A split moves all of a cluster together.
"""

import os
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from benchmarks.timing import report
from benchmarks.validation._networks import holds, radii
from seiscore import Model, read_model
from seiscore.earth.projection import MapFrame
from seiscore.examples.earthquakes import field_network
from seiscore.examples.field import field_files, is_available
from seiscore.io.earthquakes import read_delays, read_earthquake_picks, read_stations
from seiscore.methods.earthquakes import (
    Locations,
    local_tomography,
    locate,
    minimum_model,
)
from seiscore.methods.earthquakes.pairs import pair_up
from seiscore.observations.earthquake_picks import EarthquakePicks
from seiscore.observations.events import Events
from seiscore.observations.stations import Stations

# NonLinLoc 7.00.16's mainshock, from stations within 250 km.
ALASKA, ALASKA_DEPTH = MapFrame(61.335856, -149.948920), 44.937
FOLDS, SPLITS = 3, range(100, 112)


def rms(values: np.ndarray) -> float:
    return float(np.sqrt(np.mean(values**2)))


def offsets(result: Locations, others: Events) -> np.ndarray:
    """East, north and down (km) from each of `others` to the same event of `result`."""
    x, y = result.network.frame.to_map(others.latitude, others.longitude)
    return result.fit.hypocentres[:, :3] - np.column_stack([x, y, others.depth])


def hengill() -> None:
    data = field_network("hengill-velest")
    result = minimum_model(locate(*data, formal_errors=True))
    every = rms(result.fit.residual)
    measured = f"{every:.4f} s over all 5,215 picks, {result.rms:.4f} s without class 4"
    met = every <= 0.051 and result.rms <= 0.048
    report(
        "Hengill unweighted RMS, the model taken as exact",
        measured,
        "VELEST's 0.051 s and 0.048 s",
        met,
    )
    folder = next(iter(field_files("hengill-velest").values())).parents[1]
    if (theirs := folder / "reference" / "CS_invertratio1_PS.cnv").exists():
        apart = offsets(result, read_earthquake_picks(theirs).events)
        across, down = np.hypot(*apart.T[:2]), np.abs(apart[:, 2])
        measured = (
            f"median {np.median(across):.2f} km across (most {across.max():.2f}) and "
            f"{np.median(down):.2f} km in depth (most {down.max():.2f})"
        )
        met = max(np.median(across), np.median(down)) < 0.3
        report("Hengill locations from VELEST's", measured, "medians under 0.3 km", met)

    tenth = np.random.default_rng(1).integers(10, size=len(data.picks))
    in_1d, in_3d = [], []
    for fold in range(FOLDS):
        withheld = (tenth == fold) & (data.picks.weight > 0)
        picks = replace(data.picks, weight=data.picks.weight * ~withheld)
        layered = minimum_model(locate(picks, data.stations, data.model, formal_errors=True))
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


def halves(name: str, picks: EarthquakePicks, stations: Stations, model: Model) -> None:
    shares = []
    for seed in SPLITS:
        order = np.random.default_rng(seed).permutation(len(stations))
        one, other = (
            locate(picks, stations.take(np.sort(order[at::2])), model).events for at in (0, 1)
        )
        _, here, there = np.intersect1d(one.id, other.id, return_indices=True)
        frame = MapFrame.around(one.latitude, one.longitude)
        a, b = (np.c_[*frame.to_map(e.latitude, e.longitude), e.depth] for e in (one, other))
        joint = one.covariance[here] + other.covariance[there]
        shares.append([holds(a[here] - b[there], joint).mean(), np.median(radii(joint))])
    held, radius = np.transpose(shares)
    measured = (
        f"{held.mean():.0%} of the events over {len(held)} random splits, of which "
        f"{np.sum(held < 0.85)} are under 85% and the worst is {held.min():.0%}; median radius "
        f"{np.median(radius):.2f} km"
    )
    case = f"{name} from two halves of its stations, agreeing within their joint 95% region"
    report(case, measured, "85% or more", held.min() >= 0.85)


def parkfield(folder: Path) -> None:
    picks, stations = (
        read_earthquake_picks(folder / "picks.pha"),
        read_stations(folder / "station.dat"),
    )
    delays, model = read_delays(folder / "dt.cc"), read_model(folder / "model.csv")
    halves("Parkfield", picks, stations, model)
    withheld = np.random.default_rng(1).random(len(delays)) < 0.1
    seconds = time.process_time()
    result = locate(picks, stations, model, delays=delays.take(~withheld))
    seconds, network, ours = time.process_time() - seconds, result.network, result.fit.hypocentres
    listed = {f"{row[0]:.0f}": row for row in np.loadtxt(folder / "hypoDD.reloc")}
    table = np.array([listed[name] for name in network.event_id])
    theirs = np.c_[*network.frame.to_map(table[:, 1], table[:, 2]), table[:, 3]]
    near = KDTree(theirs).query_pairs(0.5, output_type="ndarray").T
    mine, hypodd = (1000 * np.subtract(*places[near, :3]) for places in (ours, theirs))
    length = np.median(np.abs(np.linalg.norm(mine, axis=1) - np.linalg.norm(hypodd, axis=1)))
    whole = np.median(np.linalg.norm(mine - hypodd, axis=1))
    measured = f"a median {length:.0f} m in length, and {whole:.0f} m as vectors"
    report(
        "Parkfield separations under 500 m, from hypoDD's", measured, "15 m in length", length <= 15
    )

    pairs = pair_up(network, ours, np.full(len(network.time), np.inf), delays.take(withheld), 1.0)
    misfits = []
    for places in (ours, theirs):
        times = result.medium.on(pairs.rays).times(
            places[pairs.rays.event, :3], np.arange(len(pairs.pick))
        )[0]
        left = pd.Series(pairs.observed - times[pairs.first] + times[pairs.second]).groupby(
            pairs.pair
        )
        # Origin times are taken out, since hypoDD's list rounds them to 10 ms.
        misfit = (left.obj - left.transform("mean"))[left.transform("size") > 2]
        misfits.append(1000 * misfit.abs().median())
    measured = (
        f"a median {misfits[0]:.2f} ms off, against {misfits[1]:.2f} ms from hypoDD's locations"
    )
    report("Parkfield delays withheld", measured, "no worse", misfits[0] <= misfits[1])
    report("Parkfield double differences, CPU time", f"{seconds:.1f} s", "10 s", seconds <= 10)


def main() -> None:
    if is_available("hengill-velest"):
        hengill()
        halves("Hengill", *field_network("hengill-velest"))
    if is_available("alaska-nonlinloc"):
        alaska()
    if (folder := Path(os.environ.get("SEISCORE_DATA", "")) / "parkfield-hypodd").exists():
        parkfield(folder)


if __name__ == "__main__":
    main()
