"""Hengill, and catalogues of 20 picks an event, from their files to the table of events."""

import resource
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.timing import median_seconds, report
from seiscore import Model, read_model, write_model
from seiscore.earth.grid import Grid
from seiscore.earth.projection import MapFrame
from seiscore.examples.earthquakes import NetworkData
from seiscore.examples.field import field_files, is_available
from seiscore.forward.eikonal import time_field
from seiscore.io.document import write_text
from seiscore.io.earthquakes import (
    format_catalog,
    read_earthquake_picks,
    read_stations,
    write_stations,
)
from seiscore.methods.earthquakes import locate, read_calibration
from seiscore.observations.earthquake_picks import EarthquakePicks
from seiscore.observations.events import after
from seiscore.observations.stations import Stations
from seiscore.parallel import open_executor

FRAME = MapFrame(36.0, -120.5)


def hengill() -> None:
    by_suffix = {path.suffix: path for path in field_files("hengill-velest").values()}
    command = [sys.executable, "-m", "seiscore", "locate", by_suffix[".cnv"], "--invert-velocity"]
    command += ["--stations", by_suffix[".sta"], "--model", by_suffix[".mod"], "--json"]
    for errors, flags in (("formal", ["--formal-errors"]), ("calibrated", [])):
        seconds = median_seconds(partial(subprocess.check_output, command + flags), repeats=3)
        case = f"Hengill minimum 1-D model with {errors} errors, the whole command"
        report(case, f"{seconds:.1f} s", "under 5 s", seconds < 5)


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


def whole_run(folder: Path, **settings: float) -> tuple[float, float, pd.DataFrame]:
    """The CPU seconds and peak GB of this process, and the events."""
    files = read_earthquake_picks(folder / "picks.csv"), read_stations(folder / "stations.csv")
    with open_executor() as executor:
        result = locate(*files, read_model(folder / "model.csv"), executor=executor, **settings)
    table = result.to_dataframe()
    result.save_calibration(folder / "calibration.npz")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return time.process_time(), peak / (1e9 if sys.platform == "darwin" else 1e9 / 1024), table


def measure(folder: Path, events: int, **settings: float) -> tuple[float, float, str]:
    data, sources = large_network(events)
    write_text(format_catalog(data.picks, "picks"), folder / "picks.csv")
    write_stations(data.stations, folder / "stations.csv")
    write_model(data.model, folder / "model.csv")
    # A process of its own, so that the peak is this run's alone.
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        seconds, peak, table = pool.submit(whole_run, folder, **settings).result()
    found = np.c_[*FRAME.to_map(table["latitude"], table["longitude"]), table["depth_km"]]
    miss = np.median(np.linalg.norm(found - sources, axis=1))
    return (
        seconds,
        peak,
        f"{seconds:.0f} s of CPU and {peak:.2f} GB, with a median error of {miss:.2f} km",
    )


def main(events: int = 100_000) -> None:
    if is_available("hengill-velest"):
        hengill()
    with TemporaryDirectory() as name:
        _, peak, measured = measure(folder := Path(name), 10_000, grid=5.0)
        report("10,000 events in 3-D", measured, "under 4 GB", peak < 4)
        seconds, peak, measured = measure(folder, events)
        met = seconds < 0.006 * events and peak < 2
        report(f"{events:,} events", measured, "6 ms an event, and 2 GB", met)
        calibration, data = read_calibration(folder / "calibration.npz"), large_network(1500)[0]
    locate(data.picks.take(range(20)), data.stations, calibration=calibration)
    start = time.process_time()
    locate(data.picks, data.stations, calibration=calibration)
    each = (time.process_time() - start) / 1.5
    report("New events with a saved calibration", f"{each:.1f} ms an event", "5 ms", each <= 5)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
