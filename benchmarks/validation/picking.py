"""Automatic first breaks beside published picks, ObsPy's AIC picker and known arrival times.

The picker's constants were chosen on the two Refrapy lines and on synthetic lines 0 to 11. The
graphSEG2 line and the synthetic lines scored here were kept out of that. A difference counts as
infinite where we make no pick. AIC is given a window that ends 20 ms after the published pick,
which is help that our picker does not get. On refrapy-field2 the section changes between two and
four layers with small changes to the picks, so depths are also compared with three fixed.
"""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np
from obspy.signal.trigger import aic_simple

from benchmarks.timing import report
from seiscore import Picks, read_picks
from seiscore.examples.rough_gathers import ocean_bottom_gather, rough_line
from seiscore.io.records import read_records
from seiscore.methods.picking import FirstBreaks, pick_first_breaks
from seiscore.methods.section import layered_section
from seiscore.observations import Seismograms

DATA = Path(os.environ.get("SEISCORE_DATA", "data"))


def published(name: str, records: Seismograms) -> Picks:
    if name != "graphseg2-line":
        return read_picks(next((DATA / name).glob("*.sgt")))
    rows = []
    for file in sorted((DATA / name / "picks").glob("*.txt")):
        shot = records.shot_x[np.char.startswith(records.names, f"records/{file.stem}")][0]
        rows += [(shot, x / 1e3, time / 1e3) for x, time in np.loadtxt(file)]
    return Picks.from_line(*np.transpose(rows))


def aic(records: Seismograms, truth: np.ndarray) -> np.ndarray:
    """Akaike's criterion on each trace, from its start to 20 ms after the published pick."""
    time = np.full(len(records), np.nan)
    for row in np.flatnonzero(np.isfinite(truth)):
        end = round((truth[row] + 0.02 - records.start[row]) / records.interval)
        split = 2 + aic_simple(records.samples[row, :end])[2:-2].argmin()
        time[row] = records.start[row] + split * records.interval
    return time


def score(name: str, time: np.ndarray, error: np.ndarray, truth: np.ndarray, close: float) -> float:
    known = np.isfinite(truth)
    apart, error = np.nan_to_num(np.abs(time - truth)[known], nan=np.inf), error[known]
    picked, median, share = np.isfinite(apart), np.median(apart), np.mean(apart <= 3 * close)
    report(
        f"{name}, picked", f"{picked.mean():.0%} of {known.sum():,}", "90%", picked.mean() >= 0.9
    )
    limit = f"at most {1e3 * close:g} ms"
    report(f"{name}, median difference", f"{1e3 * median:.2f} ms", limit, median <= close)
    report(f"{name}, within {3e3 * close:g} ms", f"{share:.0%}", "85%", share >= 0.85)
    held = np.mean(apart[picked] <= 2 * error[picked])
    ratio = np.median(error[picked]) / np.median(apart[picked])
    report(f"{name}, within two errors", f"{held:.0%}", "90%", held >= 0.9)
    report(f"{name}, median error over median difference", f"{ratio:.1f}", "under 2", ratio < 2)
    return float(median)


def real_line(name: str) -> FirstBreaks:
    records = read_records(DATA / name)
    breaks, truth = pick_first_breaks(records), np.full(len(records), np.nan)
    times = breaks.matching(published(name, records))
    truth[list(times)] = list(times.values())
    median = score(name, breaks.time, breaks.error, truth, 0.001)
    apart = np.abs(aic(records, truth) - truth)[np.isfinite(truth)]
    measured = f"median {1e3 * np.median(apart):.2f} ms, {np.mean(apart <= 0.003):.0%} within 3 ms"
    report(f"{name}, ObsPy's AIC", measured, "farther than ours", np.median(apart) > median)
    return breaks


def depths(breaks: FirstBreaks) -> None:
    """Whether our picks, untouched, put the rock inside the band that the published ones give."""
    theirs = published("refrapy-field2", breaks.survey.read())
    noise = np.random.default_rng(0).normal(0, 0.0005, len(theirs))
    others = {
        "our picks": breaks.picks,
        "the published picks plus 0.5 ms of noise": replace(theirs, time=theirs.time + noise),
    }
    for asked, settings in {"with no settings": {}, "with 3 layers": {"layers": 3}}.items():
        band = _depths(theirs, settings)
        for whose, picks in others.items():
            found = _depths(picks, settings)
            depth = np.interp(band["x"], found["x"], found["depth"])
            share = np.mean((depth >= band["depth_low"]) & ~(depth > band["depth_high"]))
            measured = f"in the published picks' band at {share:.0%} of geophones"
            report(f"refrapy-field2, depth {asked} from {whose}", measured, "85%", share >= 0.85)


def _depths(picks: Picks, settings: dict) -> dict[str, np.ndarray]:
    found = layered_section(picks, **settings).to_dict()
    return {key: np.array(found[key], float) for key in ("x", "depth", "depth_low", "depth_high")}


def synthetic(name: str, cases: list, close: float) -> None:
    found = [pick_first_breaks(case.records) for case in cases]
    columns = [(each.time, each.error, case.time) for each, case in zip(found, cases, strict=True)]
    score(name, *np.hstack(columns), close)


def main() -> None:
    real_line("refrapy-field1")
    depths(real_line("refrapy-field2"))
    real_line("graphseg2-line")
    # The last 0.75 s of these records holds only the site's noise.
    noise = read_records(DATA / "refrapy-field1").samples[:, 10_000::2]
    lines = [rough_line(seed, noise=noise) for seed in range(100, 112)]
    synthetic("12 synthetic lines with recorded noise", lines, 0.001)
    gathers = [ocean_bottom_gather(seed) for seed in range(100, 103)]
    synthetic("3 synthetic ocean-bottom gathers", gathers, 0.02)


if __name__ == "__main__":
    main()
