"""What `seiscore bounds` adds on request: nested, confidence and sharpened bounds, and advice."""

import math
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from seiscore._arrays import require_positive
from seiscore.cli.depth_table import depth_cell
from seiscore.cli.output import print_table, with_progress
from seiscore.errors import InfeasibleError
from seiscore.methods.bounds import Bounds, Envelope, FittedModel
from seiscore.methods.bounds.confidence import ConfidenceBounds
from seiscore.methods.bounds.planning import SurveyPlan
from seiscore.methods.bounds.sharpened import Sharpened
from seiscore.units import format_number


@dataclass
class Further:
    """The bounds and what was asked for beside them. `velocities` get sentences and models."""

    bounds: Bounds
    velocities: list[float]
    notes: list[str]
    confidence: ConfidenceBounds | None = None
    sharpened: Sharpened | None = None
    ensemble: list[FittedModel] = field(default_factory=list)
    plan: SurveyPlan | None = None

    def as_json(self) -> dict[str, Any]:
        velocity = self.bounds.velocity
        nested = self.bounds.nested(velocity)
        found: dict[str, Any] = {
            "nested": [{"assumes": name, **_depths(each)} for name, each in nested.items()]
        }
        if (confidence := self.confidence) is not None:
            about = {"level": confidence.level, "assumption": confidence.assumption}
            found["confidence"] = about | _depths(confidence.at(velocity))
        if self.sharpened is not None:
            found["sharpened"] = self.sharpened.to_dataframe().to_dict("records")
        if self.ensemble:
            models = (each.model for each in self.ensemble)
            found["ensemble"] = [{"depth": model.depth, "vp": model.vp} for model in models]
        if self.plan is not None:
            found["plan"] = self.plan.to_dataframe().to_dict("records")
        return found


def _depths(envelope: Envelope) -> dict[str, Any]:
    return {"depth_min": envelope.depth_min, "depth_max": envelope.depth_max}


def go_further(
    bounds: Bounds, level: float | None, seconds: float | None, models: int, plan: bool
) -> Further:
    velocities = list(bounds.settings.velocities or [bounds.typical_velocity])
    unbounded = filter(None, map(bounds.why_unbounded, sorted(velocities)))
    further = Further(bounds, velocities, list(unbounded)[:1])
    if level is not None:
        try:
            further.confidence = bounds.confidence(level)
        except InfeasibleError as error:
            further.notes.append(f"The hard bounds stand, but {error}.")
    if models:
        further.ensemble = bounds.ensemble(models)
    if plan:
        further.plan = bounds.plan(velocities[0])
    if seconds is not None:
        require_positive(seconds, "--sharpen")
        further.sharpened = with_progress(
            _for_seconds(bounds.sharpen(), seconds),
            lambda step: f"Sharpening: {step.progress:.0%} of the edges are done",
        )
        further.bounds = further.sharpened.bounds
    return further


def _for_seconds(steps: Iterator[Sharpened], seconds: float) -> Iterator[Sharpened]:
    deadline = time.monotonic() + seconds
    for step in steps:
        yield step
        if time.monotonic() > deadline:
            return


def depth_figures(bounds: Bounds) -> int:
    return 4 if bounds.spherical else 3


def _cell(bounds: Bounds, km: float, way: Callable[[float], int] = round, missing: str = "") -> str:
    return depth_cell(km, way, bounds.picks.units, depth_figures(bounds), missing)


def print_further(further: Further) -> None:
    bounds, units = further.bounds, further.bounds.picks.units
    velocity = bounds.at(bounds.settings.velocities or bounds.round_velocities).velocity
    envelopes = bounds.nested(velocity)
    if (confidence := further.confidence) is not None:
        envelopes[f"{100 * confidence.level:g}% confidence"] = confidence.at(velocity)
    if len(envelopes) > 1:
        print(f"\nDepths ({units.length}) by what is assumed:")
        _print_envelopes(bounds, envelopes)
    if further.sharpened is not None:
        print(
            f"\nSharpened bounds, beside the depth ({units.length}) that a fitting model reaches:"
        )
        _print_reaches(bounds, further.sharpened)
    if further.ensemble:
        speed = further.velocities[0]
        depths = [each.model.depth_reaching(speed)[0] for each in further.ensemble]
        least, greatest = (_cell(bounds, pick(depths), missing="∞") for pick in (min, max))
        print(
            f"\n{len(depths)} models that fit reach {units.format_velocity(speed, 4)} from {least} "
            f"to {greatest} {units.length}. That is not a bound; --json and --output give them."
        )
    if further.plan is not None:
        print(f"\n{further.plan.sentence()}")


def _print_envelopes(bounds: Bounds, envelopes: Mapping[str, Envelope]) -> None:
    units = bounds.picks.units
    columns = [
        [
            f"{_cell(bounds, least, math.floor)} to {_cell(bounds, greatest, math.ceil)}"
            for least, greatest in zip(each.depth_min, each.depth_max, strict=True)
        ]
        for each in envelopes.values()
    ]
    speeds = [format_number(v * units.per_km, 4) for v in next(iter(envelopes.values())).velocity]
    print_table([f"velocity ({units.velocity})", *envelopes], zip(speeds, *columns, strict=True))


def _print_reaches(bounds: Bounds, sharpened: Sharpened) -> None:
    units = bounds.picks.units
    rows = [
        [
            format_number(row["velocity"] * units.per_km, 4),
            row["edge"],
            _cell(bounds, row["bound"], math.ceil if row["edge"] == "deepest" else math.floor),
            _cell(bounds, row["reached"], missing="none yet"),
            "" if math.isnan(row["gap"]) else f"{row['gap']:.1%}",
        ]
        for row in sharpened.to_dataframe().to_dict("records")
    ]
    print_table([f"velocity ({units.velocity})", "edge", "bound", "model", "gap"], rows)
