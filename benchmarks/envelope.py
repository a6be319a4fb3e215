"""The x(p) method's sweep and its disc-ray section, which both have to follow the hand."""

from functools import partial

import numpy as np
from scipy.optimize import linprog

from benchmarks.timing import median_seconds, report
from seiscore.examples.ray_data import table_1, triplication
from seiscore.methods.envelope import ExtremalInversion, extremal_inversion


def separate_solves(result: ExtremalInversion) -> np.ndarray:
    """The paper's system as it is printed, in the ranges, with one cold SciPy solve per depth."""
    basis, delays, settings = result.smoothest.basis, result.delays, result.settings
    steps = np.diff(basis.depth, axis=0, prepend=0)
    data, bending = basis.data(delays), basis.bending @ steps
    rows = np.vstack([data, data, bending])
    target = np.concatenate([delays.least, delays.greatest, np.zeros(len(bending))])
    each = [settings.data_weight, settings.smoothing / len(bending)]
    weights = np.repeat(each, [2 * len(data), len(bending)])
    equal = np.hstack([rows, -np.eye(len(rows)), np.eye(len(rows))])
    rising = np.pad(-steps, ((0, 0), (0, 2 * len(rows))))
    pull = settings.depth_weight * basis.nodes[0] / 0.18

    def extreme(row: np.ndarray, sign: int) -> float:
        cost = np.concatenate([sign * pull * row, weights, weights])
        return row @ linprog(cost, rising, np.zeros(len(steps)), equal, target).x[: len(row)]

    return np.array([[extreme(row, sign) for row in basis.depth] for sign in (1, -1)])


def main() -> None:
    for title, example in (("Table 1", table_1()), ("a triplication", triplication())):
        invert = partial(extremal_inversion, example.picks, **example.settings)
        for envelope in ("none", "corridor"):
            seconds = median_seconds(partial(invert, envelope=envelope))
            case = f"x(p) sweep of {title}, 60 cells, envelope {envelope}"
            report(case, f"{seconds * 1e3:.0f} ms", "200 ms", seconds < 0.2)

    result = extremal_inversion(table_1().picks, **(table_1().settings | {"envelope": "none"}))
    ours, found = median_seconds(result.update), []
    peer = median_seconds(lambda: found.append(separate_solves(result)), 1, warm_up=False)
    envelope = result.envelope
    gap = np.abs(found[0] - [envelope.depth_min[1:], envelope.depth_max[1:]]).max()
    measured = f"{peer / ours:.0f} times as fast, depths within {gap * 1e3:.2g} m"
    report(
        "x(p) sweep beside separate SciPy solves",
        measured,
        "faster, 2 m",
        ours < peer and gap < 0.002,
    )

    result = extremal_inversion(triplication().picks, **triplication().settings)
    seconds = median_seconds(partial(result.section, result.smoothest, traces=50))
    report("disc-ray section of 50 traces", f"{seconds * 1e3:.1f} ms", "50 ms", seconds < 0.05)


if __name__ == "__main__":
    main()
