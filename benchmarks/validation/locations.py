"""How often an earthquake's 95% region holds the truth, in earths unlike the model."""

import os
import time
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from benchmarks.timing import report
from benchmarks.validation import _networks as networks
from benchmarks.validation._networks import EARTHS, LAYOUTS, World, holds, offsets, radii
from seiscore import read_model
from seiscore.examples.earthquakes import volcano
from seiscore.io.earthquakes import read_earthquake_picks, read_stations
from seiscore.methods.earthquakes import Locations, locate, minimum_model
from seiscore.observations.events import Events

# The method was tuned on seed 1.
SEED = 2
STAGES = {
    "given model": ({}, tuple(LAYOUTS)),
    "minimum 1-D model": ({"invert_velocity": True}, ("local", "small", "sparse")),
    "3-D model": ({"tomography": True}, ("local", "small", "sparse")),
}


def scores(result: Locations, truth: Events) -> pd.DataFrame:
    found, formal = result.events, result.formal.events
    miss = offsets(found, truth)
    columns = {"error": np.linalg.norm(miss, axis=1), "held": holds(miss, found.covariance)}
    columns |= {"radius": radii(found.covariance), "formal_radius": radii(formal.covariance)}
    columns["formal_error"] = np.linalg.norm(miss := offsets(formal, truth), axis=1)
    return pd.DataFrame(columns).assign(formal_held=holds(miss, formal.covariance))


def coverage(case: str, table: pd.DataFrame) -> None:
    whole, kinds = table["held"].mean(), table.groupby("earth")["held"].mean()
    error, formal, radius = table[["error", "formal_error", "radius"]].median()
    measured = (
        f"{whole:.1%} of {len(table):,} events, from {kinds.min():.0%} ({kinds.idxmin()}) to "
        f"{kinds.max():.0%} by kind of earth; formal regions {table['formal_held'].mean():.0%}. "
        f"Median error {error:.2f} km (formal {formal:.2f}), median radius {radius:.2f} km"
    )
    met = 0.9 <= whole <= 0.98 and kinds.min() >= 0.8
    report(case, measured, "90–98%, and 80% in every kind", met)


def generated() -> None:
    worlds = {(e, plan): networks.world(e, plan, SEED) for plan in LAYOUTS for e in EARTHS}
    for stage, (settings, layouts) in STAGES.items():
        table = pd.concat(
            scores(locate(*world[:3], **settings), world.truth).assign(earth=earth, layout=layout)
            for (earth, layout), world in worlds.items()
            if layout in layouts
        )
        coverage(f"95% regions that hold the truth, {stage}, {len(layouts)} layouts", table)
        if not settings:
            shares = table.groupby("layout")["held"].mean()
            measured = ", ".join(f"{name} {share:.0%}" for name, share in shares.items())
            report("The same by layout", measured, "80% or more", shares.min() >= 0.8)
            right = table[table["earth"] == "right"]
            ratio = (right["radius"] / right["formal_radius"]).groupby(right["layout"]).median()
            measured = f"{ratio.min():.2f} to {ratio.max():.2f} times the formal radius, by layout"
            report("Regions where the model is right", measured, "at most 1.2", ratio.max() <= 1.2)


def poor_events() -> None:
    tables = []
    for seed, (earth, layout) in enumerate(product(EARTHS, STAGES["3-D model"][1])):
        world, poor = networks.poorly_picked(networks.world(earth, layout, SEED), seed)
        result = locate(*world[:3])
        is_poor = np.isin(result.events.id, poor)
        tables.append(scores(result, world.truth).assign(earth=earth, poor=is_poor))
    table = pd.concat(tables)
    case = "Where a third of the events are picked 2 to 50 times worse than stated, regions of"
    coverage(f"{case} those", table[table["poor"]])
    coverage(f"{case} the rest", table[~table["poor"]])


def node_errors() -> None:
    tables = []
    for earth, layout in product(EARTHS, STAGES["3-D model"][1]):
        world = networks.world(earth, layout, SEED)
        result = locate(*world[:3], tomography=True)
        x, y, z = result.volume.nodes.nodes().T
        true = world.vp(np.c_[*networks.FRAME.to_map(*result.network.frame.to_globe(x, y)), z])
        miss, error = result.volume.velocity[0].ravel() - true, result.velocity_error[0].ravel()
        columns = {"earth": earth, "held": np.abs(miss) < 1.96 * error, "half": 1.96 * error / true}
        seen = np.isfinite(true + result.volume.where_seen(result.volume.velocity)[0].ravel())
        tables.append(pd.DataFrame(columns)[seen])
    table = pd.concat(tables)
    whole, kinds = table["held"].mean(), table.groupby("earth")["held"].mean()
    measured = (
        f"{whole:.0%} of {len(table):,}, from {kinds.min():.0%} ({kinds.idxmin()}) to "
        f"{kinds.max():.0%} by kind of earth; median half-width {table['half'].median():.1%}"
    )
    case = "95% intervals of 3-D Vp that hold the truth, at the nodes that rays sample"
    report(case, measured, "90–98%", 0.9 <= whole <= 0.98)


def automatic_picks() -> None:
    world = networks.automatic(SEED)
    located = locate(*world[:3], formal_errors=True)
    fits = [minimum_model(located, damping=damping) for damping in (3, 1, 0.3, 0.1)]
    rms = np.array([fit.rms for fit in fits])
    report(
        f"Minimum 1-D model from {len(world.picks):,} automatic picks, with dampings from 3 to 0.1",
        f"RMS {', '.join(f'{each:.4f}' for each in rms)} s, from {located.rms:.4f} s",
        "converged, and no worse with less damping",
        all(fit.converged for fit in fits) and np.diff(rms).max() < 0.0005,
    )
    depth = locate(*world[:3], invert_velocity=True).events.depth
    on_top = (np.abs(depth[:, None] - world.model.depth[1:-1]).min(axis=1) < 0.005).mean()
    report("Its events within 5 m of a layer's top", f"{on_top:.1%}", "under 1%", on_top < 0.01)


def known_networks(folder: Path) -> Iterator[tuple[str, World]]:
    for each in sorted(path.parent for path in folder.glob("*/truth.csv")):
        table = pd.read_csv(each / "truth.csv")
        truth = Events(table["event"], np.datetime64(0, "s"), *table.iloc[:, 1:4].to_numpy().T)
        data = read_earthquake_picks(each / "picks.csv"), read_stations(each / "stations.csv")
        yield each.name.rpartition("-")[0], World(*data, read_model(each / "model.csv"), truth)


def shared(folder: Path) -> None:
    tables, seconds = [], []
    for earth, world in known_networks(folder):
        start = time.process_time()
        tables.append(scores(locate(*world[:3]), world.truth).assign(earth=earth))
        seconds.append(time.process_time() - start)
    coverage(
        "The six known networks, which the method was developed beside", table := pd.concat(tables)
    )
    error, radius = table["error"].median(), table["radius"].median()
    met = error <= 0.35 and radius <= 0.55
    report(
        "Their median error and radius", f"{error:.2f} and {radius:.2f} km", "0.35 and 0.55 km", met
    )
    typical = np.median(seconds)
    report("CPU time for their 1,500 picks", f"{typical:.1f} s", "3 s", typical <= 3)


def synthetic_volcano() -> None:
    data = volcano()
    for stage, (settings, _) in STAGES.items():
        table = scores(locate(*data, **settings), data.picks.events)
        held = table["held"].mean()
        measured = f"{held:.0%}, with a median error of {table['error'].median():.2f} km"
        report(
            f"Synthetic volcano, regions that hold the truth, {stage}",
            measured,
            "80% or more",
            held >= 0.8,
        )


def double_differences() -> None:
    in_cluster, in_pair, errors, before = [], [], [], []
    for earth in EARTHS:
        world, delays = networks.clustered(earth, SEED)
        result = locate(*world[:3], delays=delays)
        miss, relative = offsets(result.events, world.truth), result.events.relative_covariance
        moved = (result.relocation.before - result.relocation.after)[:, :3]
        own, alone = (
            each - each.reshape(3, -1, 3).mean(axis=1).repeat(40, axis=0)
            for each in (miss, miss + moved)
        )
        near = (
            KDTree(result.fit.hypocentres[:, :3] - miss).query_pairs(0.5, output_type="ndarray").T
        )
        in_cluster += [*holds(own, relative)]
        in_pair += [*holds(np.subtract(*miss[near]), relative[near].sum(axis=0))]
        errors += [*np.linalg.norm(own, axis=1)]
        before += [*np.linalg.norm(alone, axis=1)]
    held, (start, end) = np.mean(in_cluster), 1000 * np.median([before, errors], axis=1)
    measured = (
        f"{held:.0%} about the cluster's centre, and {np.mean(in_pair):.0%} of separations under "
        f"500 m; the median error falls from {start:.0f} to {end:.0f} m"
    )
    report("Relative 95% regions after double differences", measured, "90–98%", 0.9 <= held <= 0.98)


def main() -> None:
    generated()
    poor_events()
    node_errors()
    automatic_picks()
    if (folder := Path(os.environ.get("SEISCORE_DATA", "")) / "known-networks").exists():
        shared(folder)
    synthetic_volcano()
    double_differences()


if __name__ == "__main__":
    main()
