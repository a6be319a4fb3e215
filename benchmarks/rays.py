"""The ray engine beside ObsPy's TauP."""

import itertools
import tempfile
import time
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

import numpy as np
from obspy.taup import TauPyModel
from obspy.taup.taup_create import build_taup_model

from benchmarks.timing import median_seconds, report
from seiscore import Model, read_model, travel_times
from seiscore.forward import branches

DISTANCES = np.linspace(1, 95, 1000)


def compare(case: str, ours: float, peer: float, factor: int) -> None:
    measured = f"{ours * 1e3:.1f} ms against TauP's {peer:.2f} s, {peer / ours:,.0f} times faster"
    report(case, measured, f"{factor:,} times", peer / ours >= factor)


def new_source_depth(model: Model) -> None:
    peer = TauPyModel("ak135")
    start = time.perf_counter()
    theirs = [peer.get_travel_times(33.3, x, ["P"])[0].time for x in DISTANCES]
    peer_seconds = time.perf_counter() - start
    depths = itertools.count(33.3, 0.1)
    ours = median_seconds(
        lambda: travel_times(model, DISTANCES, "P", next(depths), spherical=True), repeats=51
    )
    compare("ak135 P at 1,000 distances, new source depth", ours, peer_seconds, 1000)
    first = travel_times(model, DISTANCES, "P", 33.3, spherical=True).first()
    misfit = np.abs(first.time - theirs).max()
    report("Largest difference from TauP", f"{misfit:.4f} s", "0.02 s", misfit <= 0.02)


def edited_model(model: Model) -> None:
    source = Path(str(files("obspy.taup") / "data" / "ak135.tvel"))
    with tempfile.TemporaryDirectory() as folder:
        peer = median_seconds(lambda: build_taup_model(source, folder, verbose=False), repeats=3)
    factors = itertools.count(1, 1e-4)

    def edit_and_trace() -> None:
        edited = replace(model, vp=model.vp * next(factors))
        travel_times(edited, DISTANCES, "P", 33.3, spherical=True)

    ours = median_seconds(edit_and_trace, repeats=51)
    compare("Edit and 1,000 distances, against the rebuild alone", ours, peer, 100)


def drawing() -> None:
    crust = Model([0, 2, 2, 14, 14, 32, 32, 60], [3, 4.5, 5.7, 6.1, 6.6, 6.9, 7.9, 8.1])
    arrivals = travel_times(crust, np.linspace(5, 300, 60), "first", 6)
    curves = median_seconds(lambda: branches(crust, "P", 6, max_distance=300), repeats=51)
    paths = median_seconds(arrivals.paths, repeats=51)
    print(f"A crust's branches: {curves * 1e3:.1f} ms; 60 ray paths: {paths * 1e3:.1f} ms")


if __name__ == "__main__":
    ak135 = read_model("ak135")
    new_source_depth(ak135)
    edited_model(ak135)
    drawing()
