"""Hengill from its files, and 10,000 events with 200,000 picks in 3-D."""

import json
import resource
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np

from benchmarks.timing import median_seconds, report
from seiscore import Model
from seiscore.earth.grid import Grid
from seiscore.earth.projection import MapFrame
from seiscore.examples.earthquakes import NetworkData
from seiscore.examples.field import field_files, is_available
from seiscore.forward.eikonal import time_field
from seiscore.methods.earthquakes import local_tomography, locate, minimum_model
from seiscore.observations.earthquake_picks import EarthquakePicks
from seiscore.observations.events import after
from seiscore.observations.stations import Stations
from seiscore.parallel import open_executor

FRAME = MapFrame(36.0, -120.5)


def hengill() -> None:
    by_suffix = {path.suffix: path for path in field_files("hengill-velest").values()}
    command = [sys.executable, "-m", "seiscore", "locate", by_suffix[".cnv"], "--invert-velocity"]
    command += ["--stations", by_suffix[".sta"], "--model", by_suffix[".mod"], "--json"]
    printed = []
    seconds = median_seconds(lambda: printed.append(subprocess.check_output(command)), repeats=3)
    measured = f"{seconds:.1f} s, to an RMS of {json.loads(printed[-1])['rms']:.3f} s"
    report("Hengill minimum 1-D model, the whole command", measured, "under 5 s", seconds < 5)


def large_network(events: int) -> tuple[NetworkData, np.ndarray]:
    """Synthetic: 12 P and 8 S picks an event among 64 stations, over 5% anomalies 25 km wide."""
    random, grid = np.random.default_rng(0), Grid.covering([-52, -52, -1], [52, 52, 27], [2, 2, 1])
    x, y, z = grid.nodes().T
    pattern = np.sin(np.pi * x / 25) * np.sin(np.pi * y / 25) * np.cos(np.pi * z / 20)
    vp = ((5 + 0.06 * z) * np.exp(0.05 * pattern)).reshape(grid.shape)
    across = np.linspace(-45, 45, 8)
    sites = np.array([(a, b, -0.5) for a in across for b in across])
    sites += random.uniform(-1, 1, sites.shape) * [4, 4, 0.4]
    sources = random.uniform([-42, -42, 2], [42, 42, 18], (events, 3))
    times = np.array([time_field(grid, vp, site).at(sources) for site in sites]).T
    nearest = np.argsort(times * random.uniform(0.6, 1.4, times.shape), axis=1)
    station = np.hstack([nearest[:, :12], nearest[:, :8]]).ravel()
    event, wave = np.repeat(np.arange(events), 20), np.tile(np.repeat([0, 1], [12, 8]), events)
    error = np.array([0.02, 0.04])[wave]
    travel = times[event, station] * 1.75**wave + error * random.standard_normal(len(wave))
    arrival = after(np.array("2020-01-01", "datetime64[us]"), 600.0 * event + travel)
    picks = EarthquakePicks(event, station, np.array(["P", "S"])[wave], arrival, error)
    stations = Stations(np.arange(len(sites)), *FRAME.to_globe(*sites.T[:2]), -sites[:, 2])
    depth = np.array([-1, 4, 9, 14, 20, 40])
    model = Model(depth, 5.2 + 0.05 * depth, (5.2 + 0.05 * depth) / 1.73)
    return NetworkData(picks, stations, model), sources


def in_three_dimensions(events: int) -> tuple[str, float]:
    """What was measured, and the peak memory of this process in GB."""
    (data, sources), clock = large_network(events), [time.perf_counter()]
    with open_executor() as executor:
        result = locate(*data)
        clock.append(time.perf_counter())
        result = minimum_model(result)
        clock.append(time.perf_counter())
        result = local_tomography(result, 5.0, executor=executor)
        table = result.to_dataframe()
        clock.append(time.perf_counter())
    found = np.column_stack(
        [*FRAME.to_map(table["latitude"], table["longitude"]), table["depth_km"]]
    )
    miss = np.median(np.linalg.norm(found - sources, axis=1))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak /= 1e9 if sys.platform == "darwin" else 1e9 / 1024
    located, layered, solid = np.diff(clock)
    return (
        f"{peak:.2f} GB; {located:.0f} s to locate, {layered:.0f} s for 1-D and {solid:.0f} s for "
        f"{2 * result.volume.nodes.size:,} velocities; RMS {result.rms:.3f} s, median location "
        f"error {miss:.2f} km"
    ), peak


def main() -> None:
    if is_available("hengill-velest"):
        hengill()
    # A process of its own, so that the peak is this run's alone.
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        measured, peak = pool.submit(in_three_dimensions, 10_000).result()
    report("10,000 events and 200,000 picks in 3-D", measured, "under 4 GB", peak < 4)


if __name__ == "__main__":
    main()
