"""Sections from refractions and reflections, against closed forms, rayinvr and a real line.

The random crusts are 280 km long, a quarter of them at sea, with five to eight stations. They are
timed by the eikonal solver, and have basins, patchy rock and a boundary that no pick names. The
method's constants were set on other seeds, and with both field lines in view.
"""

import os
import resource
import time
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import report
from seiscore import Picks, read_picks
from seiscore.examples.crusts import known_crust
from seiscore.io.bathymetry import read_bathymetry
from seiscore.io.rayinvr_model import RayinvrSection, read_rayinvr_model
from seiscore.methods.section import layered_section

SEEDS = range(500, 560)


def closed_forms() -> None:
    """Velocity rises from 5.5 km/s by 0.04 /s, through three layers, to a reflector at 35 km."""
    lists = [0, 5.5, 5.7, 5, 0, 6.3, 20, 0, 6.9, 35, 8, 0, 50]
    nodes = [(np.array([0.0, 300]), np.full(2, float(value))) for value in lists]
    p = np.linspace(0.01, 1 / 6.9, 60, endpoint=False)
    above, below = (np.sqrt(1 - (np.append(p, 1 / 8) * v) ** 2) for v in (5.5, 6.9))
    x = 2 * (above - below) / 0.04 / np.append(p, 1 / 8)
    t = 2 / 0.04 * np.log(6.9 / 5.5 * (1 + above) / (1 + below))
    turning, head = np.linspace(2, 205, 60), np.linspace(x[-1], 300, 60)
    offsets = np.r_[turning, x[:-1], head]
    times = np.r_[50 * np.arcsinh(0.04 * turning / 11), t[:-1], t[-1] + (head - x[-1]) / 8]
    picks = Picks(offsets, times, phase=np.repeat(["Pg", "PmP", "Pn"], 60))
    traced = layered_section(picks, RayinvrSection.from_lists(nodes, ()), error=0.05)
    worst = 1e3 * np.abs(traced.residuals).max()
    case = "Greatest error of Pg, PmP and Pn against closed forms, out to 300 km"
    report(case, f"{worst:.1f} ms", "10 ms, a fifth of a pick's", worst < 10)


def random_crusts() -> None:
    rows = []
    for seed in SEEDS:
        known = known_crust(seed, at_sea=seed % 4 == 1)
        floor = np.column_stack([known.x, known.sea_floor]) if known.sea_floor.any() else None
        crust = layered_section(known.picks, sea_floor=floor, curvature=False)
        truth = np.interp(crust.x, known.x, known.moho)
        scores = {
            "held": (crust.depth_low <= truth) & (truth <= crust.depth_high),
            "error": np.abs(crust.depth - truth),
            "half": (crust.depth_high - crust.depth_low) / 2,
        }
        rows.append(crust.to_dataframe().assign(seed=seed, **scores))
    points = pd.concat(rows)
    places = {
        "where reflections touch it": points[points["reflections"]],
        "where none does": points[~points["reflections"]],
    }
    for where, own in places.items():
        held, error, half = own[["held", "error", "half"]].mean()
        measured = f"{held:.0%}; mean error {error:.2f} km, half-width {half:.2f} km"
        case = f"The 90% band holds the Moho of {len(SEEDS)} random crusts, {where}"
        report(case, measured, "85-95%", 0.85 <= held <= 0.95)
    lines = points.groupby("seed")["held"].mean()
    print(f"Over whole lines it holds {lines.mean():.0%}, and {lines.min():.0%} on the worst.")


def rayinvr_example(folder: Path) -> None:
    picks, model = read_picks(folder / "tx.in"), read_rayinvr_model(folder / "v-true.in")
    own = ["1=1.1+2.1", "2=2.2", "3=3.2", "4=4.3"]
    chi2 = layered_section(picks, model, phases=own).chi2_per_datum
    report("rayinvr-example1 through its true model", f"χ² {chi2:.2f}", "about 1", chi2 < 1.2)
    x = np.arange(75.0, 226, 5)
    truth = np.interp(x, *model.boundaries[3])
    for phases, index in (
        (own, 2),
        (["1=1.1", "2=1.2", "3=2.2", "4=2.3"], 1),
        (["1=Pg", "2=PiP", "3=PmP", "4=Pn"], 1),
        (["1=Pg", "3=PmP", "4=Pn"], 0),
    ):
        crust = layered_section(picks, phases=phases)
        moho, chi2 = crust.interfaces[index].at(x), crust.chi2_per_datum
        worst, held = np.abs(moho.depth - truth).max(), (moho.low < truth) & (truth < moho.high)
        report(
            f"The same with no start, as {' '.join(phases)}; the Moho from 75 to 225 km",
            f"χ² {chi2:.2f}; off by at most {worst:.2f} km; {held.mean():.0%} in its band of "
            f"± {moho.half_width:.1f} km",
            "1.3; 1.5 km; 100%",
            chi2 <= 1.3 and worst <= 1.5 and held.all(),
        )


def ocean_bottom(folder: Path) -> None:
    picks, model = read_picks(folder / "tx.in"), read_rayinvr_model(folder / "v.in")
    theirs = ["1=1.1", "10=4.1", "5=4.1+5.1+6.1+7.1", "8=7.2", "13=8.1+9.1"]
    bar = layered_section(picks, model, phases=theirs, trace_only=True).chi2_per_datum
    floor = read_bathymetry(folder / "bathy.txt")
    phases = ["1=Pw", "10=Pg", "5=Pg", "8=PmP", "13=Pn"]
    began = time.process_time()
    crust = layered_section(picks, phases=phases, sea_floor=floor)
    crust.to_dict()
    seconds = time.process_time() - began
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    apart = np.abs(crust.depth - np.interp(crust.x, *model.boundaries[7]))
    median, chi2 = (
        np.median(apart[crust.reflecting(crust.target, crust.x)]),
        crust.chi2_per_datum,
    )
    report(
        f"obs-line410, {crust.picks_used:,} picks with no start, as {' '.join(phases)}",
        f"χ² {chi2:.2f}; the Moho a median {median:.2f} km from the authors'; "
        f"{seconds:.0f} s of CPU, {memory:.1f} GB",
        f"their v.in's {bar:.2f}; 2 km; 180 s, 2 GB",
        chi2 <= bar and median <= 2 and seconds <= 180 and memory <= 2,
    )


if __name__ == "__main__":
    closed_forms()
    if data := os.environ.get("SEISCORE_DATA"):
        rayinvr_example(Path(data) / "rayinvr-example1")
        ocean_bottom(Path(data) / "obs-line410")
    random_crusts()
