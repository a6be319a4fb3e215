"""Coverage of the depth bounds on random earths, their sharpness, and the field curves."""

import os
from pathlib import Path

import numpy as np

from benchmarks.timing import report
from seiscore import Model, Picks, depth_bounds, read_model, read_picks, travel_times
from seiscore.errors import InfeasibleError
from seiscore.io.bathymetry import read_bathymetry
from seiscore.io.rayinvr_model import read_rayinvr_model
from seiscore.methods.bounds import Envelope

OFFSETS = np.arange(5.0, 101.0, 5.0)
INSTRUMENTS = (84.86, 222.699, 387.558)


def inside(envelope: Envelope, model: Model) -> np.ndarray:
    truth = model.depth_reaching(envelope.velocity * (1 - 1e-9))
    return (envelope.depth_min <= truth + 1e-5) & (truth <= envelope.depth_max + 1e-5)


def random_crust(random: np.random.Generator) -> Model:
    """Three gradients, each over a jump; the last jump is the Moho."""
    tops = np.cumsum(random.uniform(2, 8, 3))
    steps = random.uniform(0.02, np.tile([0.5, 0.8], 4)[:7])
    velocity = random.uniform(4, 5) + np.append(0, np.cumsum(steps))
    return Model(np.r_[0, np.repeat(tops, 2), 60], velocity, interfaces={"moho": tops[-1]})


def confidence_coverage(draws: int = 200) -> None:
    random, held = np.random.default_rng(0), 0
    for _ in range(draws):
        model = random_crust(random)
        time = travel_times(model, OFFSETS, "first").first().time
        picks = Picks(OFFSETS, time + random.normal(0, 0.05, len(time)), np.full(len(time), 0.05))
        try:
            bounds = depth_bounds(picks, surface_velocity=model.vp[0], cells=40)
            held += bool(inside(bounds.confidence().envelope, model).all())
        except InfeasibleError:
            continue
    case = "95% confidence bounds hold the whole true profile"
    report(case, f"{held} of {draws} draws", "95%", held >= 0.95 * draws)


def knowledge_coverage(draws: int = 100) -> None:
    random, held = np.random.default_rng(1), 0
    for _ in range(draws):
        model = random_crust(random)
        first = travel_times(model, OFFSETS, "first").first()
        echo = travel_times(model, OFFSETS[:12], "PmP")
        time = np.append(first.time, echo.time)
        picks = Picks(
            np.append(first.distance, echo.distance),
            time + random.uniform(-0.05, 0.05, len(time)),
            phase=np.repeat(["P", "PmP"], [len(first), len(echo)]),
        )
        there = np.interp(1.5, model.depth, model.vp)
        known = {"later_arrivals": True, "known_velocities": [(1.5, there, there)]}
        bounds = depth_bounds(picks, error=0.05, surface_velocity=4, cells=40, **known)
        held += bool(inside(bounds.envelope, model).all())
    case = "Bounds with a reflection and a known velocity hold the truth"
    report(case, f"{held} of {draws} earths", "all", held == draws)


def confidence_narrows() -> None:
    widths = []
    for count in (20, 200, 2000):
        x = np.linspace(5, 100, count)
        time = 20 * np.arcsinh(x / 80) + np.random.default_rng(0).normal(0, 0.05, count)
        picks = Picks(x, time, np.full(count, 0.05))
        bounds = depth_bounds(picks, surface_velocity=4, velocities=[4.5], cells=100)
        here = bounds.confidence().at(4.5)
        widths.append(here.depth_max[0] - here.depth_min[0])
    measured = ", ".join(f"{width:.1f}" for width in widths) + " km"
    case = "Width of 95% bounds on 4.5 km/s in a gradient, from 20, 200 and 2,000 picks"
    report(case, measured, "narrowing", bool(np.all(np.diff(widths) < 0)))


def sharpness() -> None:
    x = np.arange(10.0, 101.0, 10.0)
    picks = Picks(x, (20 * np.arcsinh(x / 80)).round(2))
    velocities = 1 / np.array([0.23, 0.21, 0.19])
    plain = depth_bounds(picks, error=0.05, surface_velocity=4, velocities=velocities)
    *_, last = plain.sharpen()
    table = last.to_dataframe()
    before = np.column_stack([plain.depth_min, plain.depth_max]).ravel()
    gap = (1 - np.minimum(before / table["reached"], table["reached"] / before)).max()
    case = "Sharpened bounds beside models that fit, ten picks in a gradient"
    report(case, f"within {last.gap:.1%}, from {gap:.1%}", "5%", last.gap <= 0.05)


def whole_earth() -> None:
    from obspy.taup import TauPyModel

    taup, degrees = TauPyModel("iasp91"), np.arange(1.0, 98.0)
    time = [taup.get_travel_times(0, x, ["P", "Pn", "Pg"])[0].time for x in degrees]
    here = depth_bounds(Picks(degrees, np.array(time), in_degrees=True), error=0.05).at([9.2, 10.5])
    for depth, least, greatest in zip((410, 660), here.depth_min, here.depth_max, strict=True):
        case = f"The {depth} km jump from first P in iasp91, by TauP"
        report(case, f"{least:.0f} to {greatest:.0f} km", "bracketed", least < depth < greatest)


def jeffreys_bullen(data: Path) -> None:
    bounds = depth_bounds(read_picks(data / "jeffreys-bullen-tables/jb_P_surface.csv"))
    held = inside(bounds.at(np.arange(8.0, 13.6, 0.5)), read_model(data / "earth-models/jb.nd"))
    case = "The Jeffreys-Bullen mantle inside the bounds from their table"
    report(case, f"{held.sum()} of {len(held)} velocities", "all", bool(held.all()))


def ocean_bottom(data: Path) -> None:
    """Under three instruments, each side alone and then both pooled, against the 2-D model."""
    folder = data / "obs-line410"
    picks, section = read_picks(folder / "tx.in"), read_rayinvr_model(folder / "v.in")
    velocities = [3, 4, 5, 5.5, 6, 6.5, 7, 7.5]
    chosen = {"phases": ["10", "5", "13"], "reflections": ["8"], "velocities": velocities}
    chosen |= {"water_depth": read_bathymetry(folder / "bathy.txt"), "cells": 100}
    for shot in INSTRUMENTS:
        under, said, held = section.profile(shot, top_layer=2), [], []
        for side in ("left", "right", None):
            bounds = depth_bounds(picks, shot=shot, side=side, **chosen)
            held.append(inside(bounds.at(velocities), under))
            said.append(
                f"{side or 'pooled'} {held[-1].sum()} of {len(velocities)} inside, 6 km/s at "
                f"{bounds.depth_min[4]:.1f} to {bounds.depth_max[4]:.1f} km, "
                f"{len(bounds.picks_rejected)} picks set aside"
                + ", found not 1-D"
                * (not bounds.one_dimensional)
            )
        report(
            f"The 2-D model under the ocean-bottom instrument at {shot:.0f} km, with 6 km/s at "
            f"{under.depth_reaching(6)[0]:.1f} km",
            "; ".join(said),
            "inside for each side alone",
            bool(np.all(held[:2])),
        )


def main() -> None:
    confidence_coverage()
    knowledge_coverage()
    confidence_narrows()
    sharpness()
    whole_earth()
    if folder := os.environ.get("SEISCORE_DATA"):
        jeffreys_bullen(Path(folder))
        ocean_bottom(Path(folder))


if __name__ == "__main__":
    main()
