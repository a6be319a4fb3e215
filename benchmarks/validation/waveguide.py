"""How often a random waveguide is found, and how often the bounds hold the truth."""

import numpy as np

from benchmarks.timing import report
from seiscore import Model, Picks
from seiscore.examples.broken_curves import visible_arrivals
from seiscore.methods.waveguide import Waveguides, invert_waveguides

TRIALS, LIMIT = 30, 0.04


def invert(truth: Model, random: np.random.Generator) -> Waveguides:
    exact = visible_arrivals(truth, np.arange(3.0, 150, 3), 1e-9)
    picks = Picks(exact.distance, exact.time + random.uniform(-LIMIT, LIMIT, len(exact)))
    return invert_waveguides(picks, error=LIMIT, min_velocity=0.7 * truth.vp[1])


def main() -> None:
    random = np.random.default_rng(0)
    found = inside = invented = 0
    for _ in range(TRIALS):
        top, thickness, lid, drop = random.uniform([4, 2, 5.2, 0.75], [10, 8, 6.2, 0.93])
        depth = [0, top, top, top + thickness, top + thickness, 45]
        truth = Model(depth, [4.4, lid, drop * lid, drop * lid, lid + random.choice([0, 0.3]), 8.3])
        result = invert(truth, random)
        envelope = result.envelope
        true_depth = truth.depth_reaching(envelope.velocity)
        found += len(result.waveguides) == 1
        inside += bool(
            np.all(np.isclose(true_depth.clip(envelope.depth_min, envelope.depth_max), true_depth))
        )
        plain = Model([0, top, top + thickness, 45], [4.4, lid, lid + 0.6, 8.3])
        invented += bool(invert(plain, random).waveguides)
    report("random waveguides detected", f"{found} of {TRIALS}", "90%", found >= 0.9 * TRIALS)
    report("their depth bounds hold the truth", f"{inside} of {TRIALS}", "all", inside == TRIALS)
    report("waveguides found where there is none", f"{invented} of {TRIALS}", "none", not invented)


if __name__ == "__main__":
    main()
