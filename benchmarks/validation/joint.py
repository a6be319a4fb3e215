"""The joint section: the report's behaviour, noisy picks, and the coverage of error bars."""

import numpy as np

from benchmarks.timing import report
from seiscore.examples.joint import BOTTOM, JOINT_EXAMPLES, WIDTH
from seiscore.methods.joint import JointFit, joint_inversion

EXAMPLE = JOINT_EXAMPLES["layered"]


def _errors(fit: JointFit) -> dict[str, float]:
    return fit.model.errors_from(EXAMPLE.truth, WIDTH, BOTTOM)


def exact_picks() -> None:
    picks, start = EXAMPLE.picks(), EXAMPLE.start()
    fit = joint_inversion(picks, start, damping=0)
    worst = max(_errors(fit).values())
    case = "Joint section, exact picks, all 20 unknowns, Levenberg-Marquardt"
    report(case, f"worst error {worst:.0e} after {fit.number} steps", "under 0.001", worst < 1e-3)
    fit = joint_inversion(picks, start, damping=0, solver="conjugate-gradients", max_iterations=4)
    x = _errors(fit)["x"]
    measured, met = f"J {fit.misfit:.3f}, x error {x:.2f} km", fit.misfit < 0.2 and x > 2.5
    target = "as in the report, J under 0.2 with x error over 2.5"
    report("The same after 4 steps of conjugate gradients", measured, target, met)


def noisy_picks(draws: int = 100) -> None:
    fits = [joint_inversion(EXAMPLE.picks(0.01, seed=n), EXAMPLE.start()) for n in range(draws)]
    measures = [{"J": fit.misfit} | _errors(fit) for fit in fits]
    for name, limit in {"J": 0.0025, "x": 0.5, "depth": 3.0, "velocity": 0.25}.items():
        median = np.median([measure[name] for measure in measures])
        case = f"Joint section, 0.01 s of noise, median {name}" + " error" * (name != "J")
        report(case, f"{median:.3g}", f"under {limit}", median < limit)


def coverage(draws: int = 400) -> None:
    free, held = ("x", "depth", "time"), []
    for seed in range(draws):
        picks, start = EXAMPLE.picks(0.01, seed=seed), EXAMPLE.start(free=free)
        table = joint_inversion(picks, start, free=free, damping=0).to_dataframe()
        inside = abs(table["value"] - EXAMPLE.truth.vector()) < 1.96 * table["error"]
        held.append(inside[table["status"] != "fixed"])
    share = np.mean(held)
    case = "95% intervals that hold the truth, events in a known velocity"
    report(case, f"{share:.1%}", "92-98%", 0.92 <= share <= 0.98)


def main() -> None:
    exact_picks()
    noisy_picks()
    coverage()


if __name__ == "__main__":
    main()
