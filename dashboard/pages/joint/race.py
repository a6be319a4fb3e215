"""Both solvers on one problem, a step of each at a time."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

import numpy as np

from seiscore._arrays import Floats
from seiscore.examples.joint import BOTTOM, JOINT_EXAMPLES, WIDTH, JointExample
from seiscore.methods.joint import JointFit, JointModel, joint_iterates
from seiscore.methods.joint.model import BasisName
from seiscore.methods.joint.settings import Solver

SOLVERS: dict[str, Solver] = {
    "Levenberg-Marquardt": "levenberg-marquardt",
    "Conjugate gradients": "conjugate-gradients",
}


@dataclass(frozen=True, eq=False)
class Trial:
    """An example, the arguments of its `picks`, and the options of the inversion."""

    example: JointExample
    picking: Mapping[str, Any]
    basis: BasisName
    options: Mapping[str, Any]

    def start(self) -> JointModel:
        return self.example.start(self.basis, self.options["free"], self.options["fixed"])

    def script(self, solver: str) -> str:
        options = {"solver": SOLVERS[solver], **self.options}
        return (
            "from seiscore.examples.joint import JointExample\n"
            "from seiscore.io.section_picks import read_section_picks\n"
            "from seiscore.methods.joint import Spreads, joint_inversion\n\n"
            f"example = {self.example!r}\n"
            f"start = example.start({self.basis!r}, {options['free']}, {options['fixed']})\n"
            'fit = joint_inversion(\n    read_section_picks("picks.csv"),\n    start,\n'
            + "".join(f"    {name}={value!r},\n" for name, value in options.items())
            + ")\nprint(fit.sentence())\nprint(fit.events())\n"
        )


@dataclass(frozen=True, eq=False)
class Lap:
    """Each solver's iterates so far, by its title. One that has stopped gains no more."""

    trial: Trial
    truth: JointModel
    runs: Mapping[str, tuple[JointFit, ...]]

    @property
    def number(self) -> int:
        return max(map(len, self.runs.values())) - 1

    def track(self, solver: str) -> tuple[Floats, Floats]:
        """x and depth, with a row for each event and a column for each step."""
        models = [fit.model for fit in self.runs[solver]]
        return np.transpose([m.x for m in models]), np.transpose([m.depth for m in models])

    def errors(self, fit: JointFit) -> dict[str, float]:
        return fit.model.errors_from(self.truth, WIDTH, BOTTOM)


def race(trial: Trial) -> Iterator[Lap]:
    picks, start, truth = trial.example.picks(**trial.picking), trial.start(), trial.example.truth
    steps = [
        joint_iterates(picks, start, solver=name, **trial.options) for name in SOLVERS.values()
    ]
    runs: dict[str, tuple[JointFit, ...]] = dict.fromkeys(SOLVERS, ())
    for fits in zip_longest(*steps):
        taken = zip(runs.items(), fits, strict=True)
        runs = {title: run if fit is None else (*run, fit) for (title, run), fit in taken}
        yield Lap(trial, truth, runs)


def warm_up() -> None:
    """Nothing here is compiled; this only loads what the first visitor would wait for."""
    example = JOINT_EXAMPLES["layered"]
    next(joint_iterates(example.picks(), example.start())).sentence()
