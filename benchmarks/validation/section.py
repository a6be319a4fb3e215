"""The layered section against ground of known depth, and against real picks that it has not seen.

The synthetic lines are timed by the eikonal solver on a 20 cm grid, over earths of eleven kinds and
with four spreads of 24 to 48 geophones and 7 to 15 shots. The method's constants were set on other
seeds. Errors and half-widths are parts of the true depth, and count as 100% where there is none.
The error is greatest over a wedge, whose thin end gives no first arrival, and on short spreads.
The two refrapy lines were looked at while the prior was set, so they are not an independent test.
"""

from itertools import cycle, product

import numpy as np
import pandas as pd

from benchmarks.timing import report
from benchmarks.validation.known_lines import report_coverage
from benchmarks.validation.tomography import FOLDS, LINES, withheld_rms
from seiscore.examples import field_picks, is_available
from seiscore.examples.sections import KINDS, SPREADS, KnownSection, known_section
from seiscore.methods.section import Section, layered_section, revise_section
from seiscore.methods.tomography import refraction_tomography

SEEDS, SPLITS = range(900, 916), 6


def scores(found: Section, truth: np.ndarray) -> dict[str, float]:
    low, high = found.depth_low, np.minimum(found.depth_high, 1e3)
    return {
        "error": np.minimum(np.abs(found.depth / truth - 1), 1).mean(),
        "held": np.mean((low <= truth) & (truth <= high)),
        "width": np.clip((high - low) / 2 / truth, 0, 1).mean(),
    }


def score_line(known: KnownSection, spread: str) -> dict[str, object]:
    found = layered_section(known.picks, velocity=known.target)
    hole = len(known.x) // 3
    drilled = revise_section(
        found, velocity=known.target, boreholes=[(known.x[hole], known.depth[hole])]
    )
    assert drilled is not None
    row = {"kind": known.kind, "spread": spread, **scores(found, known.depth)}
    row |= {f"drilled {name}": value for name, value in scores(drilled, known.depth).items()}
    named = found.rows[found.outliers]
    row |= {"blunders": len(known.blunders), "named": np.isin(known.blunders, named).sum()}
    row |= {"wrongly named": np.isin(named, known.blunders, invert=True).sum()}
    row |= {"warned": drilled.bands.effects[0].contradicts}
    if (check := found.classical) is not None and known.kind != "weathering":
        for name, depth in {"plus-minus": check.plus_minus, "GRM": check.grm}.items():
            row[name] = np.nanmean(np.abs(depth / known.depth - 1))
    return row


def synthetic() -> None:
    cases = zip(product(KINDS, SEEDS), cycle(SPREADS))
    lines = pd.DataFrame(score_line(known_section(*case, spread), spread) for case, spread in cases)
    mean, total = lines.mean(numeric_only=True), lines.sum(numeric_only=True)
    error = f"{mean['error']:.1%}; {lines['error'].median():.1%} on the median line"
    report(f"Mean error of depth, {len(lines)} lines", error, "6%", mean["error"] <= 0.06)
    held = lines.groupby("kind")["held"].agg(list).to_dict()
    report_coverage("The 90% band holds the truth", held, "by kind below")
    report("Mean half-width of the band", f"{mean['width']:.1%}", "14%", mean["width"] <= 0.14)
    report(
        "With one true borehole, a third of the way along",
        f"error {mean['drilled error']:.1%}, held {mean['drilled held']:.0%}, half-width "
        f"{mean['drilled width']:.1%}; {total['warned']:.0f} holes called contradictory",
        "narrower, and 85-95%",
        mean["drilled width"] < mean["width"] and 0.85 <= mean["drilled held"] <= 0.95,
    )
    print(
        f"It names {total['named']:.0f} of {total['blunders']:.0f} picks that are 4 to 10 ms late, "
        f"and {total['wrongly named']:.0f} others."
    )
    print(
        f"Where there is an interface and they apply, plus-minus depths are off by "
        f"{mean['plus-minus']:.1%} on average, and GRM depths by {mean['GRM']:.1%}."
    )
    for column in ("kind", "spread"):
        for name, part in lines.groupby(column)[["error", "held", "width"]].mean().iterrows():
            print(
                f"{column.capitalize()} {name}: error {part['error']:.1%}, "
                f"held {part['held']:.0%}, half-width {part['width']:.1%}."
            )


def field(name: str) -> None:
    tomogram = refraction_tomography(field_picks(name))
    picks, missed = tomogram.picks, np.empty((SPLITS, len(tomogram.picks)))
    for seed, k in product(range(SPLITS), range(FOLDS)):
        held = np.flatnonzero(np.random.default_rng(seed).permutation(len(picks)) % FOLDS == k)
        found = layered_section(picks, exclude=held)
        missed[seed, held] = picks.time[held] - found.predict(picks.select(held))
    by_tomogram = [withheld_rms(tomogram, seed) for seed in range(SPLITS)]
    ours, theirs = 1e3 * layered_section(picks).rms, 1e3 * tomogram.rms
    measured = f"{ours:.2f} ms; the tomogram {theirs:.2f} ms"
    report(f"RMS on {name}", measured, "1.3 times the tomogram's", ours <= 1.3 * theirs)
    ours, theirs = (1e3 * np.sqrt(np.mean(np.square(each))) for each in (missed, by_tomogram))
    measured = f"{ours:.2f} ms; the tomogram {theirs:.2f} ms"
    case = f"Each quarter of {name} from the rest, in {SPLITS} random splits"
    report(case, measured, "the tomogram's", ours <= theirs)


if __name__ == "__main__":
    synthetic()
    for line in filter(is_available, LINES):
        field(line)
