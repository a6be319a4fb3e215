"""The synthetic lines on which error bars of tomograms and planes are scored, and the scoring."""

from collections.abc import Iterator, Mapping
from itertools import cycle, product

import numpy as np

from benchmarks.timing import report
from seiscore.examples.sections import KINDS, SPREADS, KnownSection, known_section

# The constants of both kinds of error bar were set on earths from another generator.
SEEDS = range(700, 704)


def known_lines() -> Iterator[KnownSection]:
    for (kind, seed), spread in zip(product(KINDS, SEEDS), cycle(SPREADS)):
        yield known_section(kind, seed, spread)


def report_coverage(case: str, held: Mapping[str, list[float]], widths: str) -> None:
    """`held` has, by kind of earth, each line's share of 90% ranges that hold the truth."""
    shares = {kind: float(np.mean(each)) for kind, each in held.items()}
    overall, worst = (
        np.mean(np.concatenate(list(held.values()))),
        min(shares, key=shares.__getitem__),
    )
    spread = f"from {shares[worst]:.0%} ({worst}) to {max(shares.values()):.0%}"
    report(
        f"{case}, {sum(map(len, held.values()))} lines of {len(held)} kinds",
        f"{overall:.0%}, {spread}; {widths}",
        "85-95%, and 70% in every kind",
        0.85 <= overall <= 0.95 and shares[worst] >= 0.7,
    )
