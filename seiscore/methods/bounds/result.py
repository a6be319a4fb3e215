"""Depth bounds as sentences, tables, JSON and files."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from seiscore._arrays import Floats
from seiscore.io import format_model
from seiscore.methods.bounds import words
from seiscore.methods.bounds.envelope import Envelope
from seiscore.methods.bounds.extremal import FittedModel
from seiscore.methods.bounds.solution import Solution
from seiscore.result import Files
from seiscore.units import Units, round_figures

UNITS = {
    **dict.fromkeys(("depth_min", "depth_max", "offset", "distance", "depth"), "km"),
    **dict.fromkeys(("bound", "reached", "start", "end"), "km"),
    **dict.fromkeys(("time", "earliest", "latest"), "s"),
    **dict.fromkeys(("least_slope", "greatest_slope", "ray_parameter"), "s/km"),
    "velocity": "km/s",
}


@dataclass(frozen=True, eq=False, repr=False)
class Bounds(Solution):
    """Depth bounds, with their assumptions, the picks set aside, and models that fit.

    `velocity` (km/s), `depth_min` and `depth_max` (km, infinite if unbounded) are at the
    velocities asked for, or else on the whole grid, which `envelope` always covers.
    """

    def headlines(self, velocity: float | None = None) -> list[str]:
        return headlines(self, velocity or self.asked[0])

    def details(self) -> dict[str, Sequence[str]]:
        rms = self.picks.units.format_time(round(self.best_fit.rms, 9))
        used = f"{self.picks_used:,} of {len(self.picks):,} picks are used"
        fit = f"{used}; the best fit has an RMS of {rms}."
        return {
            "Assumptions": self.assumptions,
            "Set aside": [each.describe(self.picks) for each in self.picks_rejected],
            "Notes": [fit, *self.notes],
        }

    def step_report(self) -> tuple[float | None, str]:
        if (step := self.extras.sharpened) is None:
            return None, ""
        if not all(reach.model for reach in step.reaches):
            return step.progress, "Seeking a model for each bound."
        return step.progress, f"A model that fits is within {step.gap:.1%} of every bound marked."

    def tables(self) -> dict[str, pd.DataFrame]:
        return tables(self)

    def brief_tables(self) -> dict[str, pd.DataFrame]:
        return brief_tables(self)

    def json_fields(self) -> dict[str, Any]:
        return json_fields(self)

    def own_files(self) -> Files:
        return super().own_files() | files(self)


def headlines(bounds: Bounds, velocity: float) -> list[str]:
    """What there is to say beside the bounds on one velocity (km/s)."""
    units, extras, said = bounds.picks.units, bounds.extras, []

    def depths(envelope: Envelope) -> str:
        here = envelope.depth_min[0], envelope.depth_max[0]
        return words.depth_range(*here, units, 3 if bounds.spherical else 2)

    if (confidence := extras.confidence) is not None:
        level, here = 100 * confidence.level, depths(confidence.at(velocity))
        said.append(f"With {level:g}% confidence in place of that limit: {here}.")
    widest, *narrower = bounds.nested(velocity).values()
    if len(narrower) > (extras.sharpened is not None) and depths(widest) != depths(narrower[-1]):
        said.append(f"First arrivals alone allow {depths(widest)}.")
    if extras.plan is not None:
        said.append(extras.plan.sentence())
    if not bounds.one_dimensional:
        which = "shots" if len(bounds.picks.shots) > 1 else "two sides"
        said.append(f"The ground is not 1-D: the {which} disagree beyond their errors.")
    if rejected := bounds.picks_rejected:
        first, chosen = rejected[0].describe(bounds.picks), bounds.picks_used + len(rejected)
        said.append(f"Set aside {len(rejected):,} of {chosen:,} picks, such as {first}.")
    unbounded = filter(None, map(bounds.why_unbounded, sorted({velocity, *bounds.asked})))
    return [*said, *list(unbounded)[:1], *extras.notes, *bounds.warnings]


def depth_table(envelope: Envelope, units: Units, figures: int = 3) -> pd.DataFrame:
    """An envelope in `units`, rounded outward so that it is still a bound."""

    def rounded(km: Floats, way: Callable[[float], int]) -> list[float]:
        return [round_figures(round(each, 9) * units.per_km, figures, way) for each in km]

    return pd.DataFrame(
        {
            units.label("velocity", "km/s"): (envelope.velocity * units.per_km).round(9),
            units.label("least depth", "km"): rounded(envelope.depth_min, math.floor),
            units.label("greatest depth", "km"): rounded(envelope.depth_max, math.ceil),
        }
    )


def brief_tables(bounds: Bounds) -> dict[str, pd.DataFrame]:
    units, figures = bounds.picks.units, 4 if bounds.spherical else 3
    velocity = bounds.at(bounds.settings.velocities or bounds.round_velocities).velocity
    main = depth_table(bounds.at(velocity), units, figures)
    best = bounds.best_fit.model.depth_reaching(velocity * (1 - 1e-9))
    main[units.label("best fit", "km")] = np.where(np.isinf(best), np.nan, best * units.per_km)
    tables, envelopes = {"Depth bounds": main}, bounds.nested(velocity)
    if (confidence := bounds.extras.confidence) is not None:
        envelopes[f"{100 * confidence.level:g}% confidence"] = confidence.at(velocity)
    if len(envelopes) > 1:
        each = {name: depth_table(one, units, figures) for name, one in envelopes.items()}
        tables["Bounds by what is assumed"] = _stacked(each)
    if (step := bounds.extras.sharpened) is not None:
        tables["Sharpened bounds beside models that fit"] = units.table(step.to_dataframe(), UNITS)
    return tables


def tables(bounds: Bounds) -> dict[str, pd.DataFrame]:
    units, picks = bounds.picks.units, bounds.pick_table()
    frames = {
        "Best fit": bounds.best_fit.model.to_dataframe().rename(columns={"vp": "velocity"}),
        "Picks and their limits": picks[picks["status"] != "left out"],
    }
    whole = {"Depth envelope": depth_table(bounds.envelope, units, 6)}
    return whole | brief_tables(bounds) | {k: units.table(v, UNITS) for k, v in frames.items()}


def _stacked(frames: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    # A spreadsheet would take a leading plus sign for a formula.
    named = [each.assign(assumes=name.replace("+", "plus")) for name, each in frames.items()]
    return pd.concat(named, ignore_index=True)


def model_files(bounds: Bounds, velocities: Sequence[float]) -> Files:
    """The shallowest and deepest model for each of `velocities` (km/s)."""
    return {
        f"{edge}_{velocity:g}.csv": format_model(fitted.model)
        for velocity in velocities
        for edge, fitted in bounds.extremal_models(velocity).items()
    }


def files(bounds: Bounds) -> Files:
    """Models, and tables for programs, which are in km and s whatever the picks' units."""
    spline = bounds.spline.to_dataframe().drop(columns="residual").drop_duplicates()
    frames = {
        "envelope": bounds.envelope.to_dataframe(),
        "pick_limits": bounds.pick_table(),
        "spline": spline.sort_values("distance"),
    }
    if len(nested := bounds.nested()) > 1:
        frames["nested"] = _stacked({name: each.to_dataframe() for name, each in nested.items()})
    if (confidence := bounds.extras.confidence) is not None:
        frames["confidence"] = confidence.envelope.to_dataframe()
    if ensemble := bounds.extras.ensemble:
        frames["ensemble"] = pd.concat(
            pd.DataFrame({"model": number, "depth": each.model.depth, "velocity": each.model.vp})
            for number, each in enumerate(ensemble, 1)
        )
    return {
        **{f"{name}.csv": bounds.csv(Units().table(each, UNITS)) for name, each in frames.items()},
        "best_fit.csv": format_model(bounds.best_fit.model),
        "herglotz.csv": format_model(bounds.herglotz),
        **model_files(bounds, bounds.asked),
    }


def json_fields(bounds: Bounds) -> dict[str, Any]:
    picks, best, extras = bounds.picks, bounds.best_fit, bounds.extras

    def depths(envelope: Envelope) -> dict[str, Floats]:
        return {"depth_min": envelope.depth_min, "depth_max": envelope.depth_max}

    rejected = [
        {
            "index": each.row,
            "line": None if picks.line is None else picks.line[each.row],
            "distance": picks.distance[each.row],
            "time": picks.time[each.row],
            "reason": each.reason,
            "alternatives": each.alternatives,
        }
        for each in bounds.picks_rejected
    ]
    own = ("velocity", "depth_min", "depth_max", "picks_used", "error", "surface_velocity", "datum")
    unbounded = list(filter(None, map(bounds.why_unbounded, sorted(bounds.asked))))[:1]
    nested = bounds.nested(bounds.velocity)
    found = {name: getattr(bounds, name) for name in (*own, "one_dimensional")} | {
        "picks_rejected": rejected,
        "notes": [*unbounded, *bounds.notes],
        "best_fit": {"depth": best.model.depth, "vp": best.model.vp, "rms": best.rms},
        "herglotz": {"depth": bounds.herglotz.depth, "vp": bounds.herglotz.vp},
        "nested": [{"assumes": name, **depths(each)} for name, each in nested.items()],
    }
    if (confidence := extras.confidence) is not None:
        about = {"level": confidence.level, "assumption": confidence.assumption}
        found["confidence"] = about | depths(confidence.at(bounds.velocity))
    if extras.ensemble:
        found["ensemble"] = [{"depth": e.model.depth, "vp": e.model.vp} for e in extras.ensemble]
    for name, table in {"sharpened": extras.sharpened, "plan": extras.plan}.items():
        if table is not None:
            found[name] = table.to_dataframe().to_dict("records")
    return found


def about_extremal(bounds: Bounds, velocity: float, edge: str, fitted: FittedModel) -> str:
    """How near the model found for one edge at `velocity` (km/s) comes to the bound."""
    units, here = bounds.picks.units, bounds.at(velocity)
    bound = (here.depth_min if edge == "shallowest" else here.depth_max)[0]
    depth = fitted.model.depth_reaching(velocity * (1 - 1e-9))[0]
    reached = f"at {units.format_length(depth)}" if np.isfinite(depth) else "nowhere"
    fit = "fits every first arrival" if fitted.fits else "misses some picks' limits"
    slow = bounds.settings.min_velocity is not None and (np.diff(fitted.model.vp) < 0).any()
    comb = " Its slow layers are an extreme that the picks allow, not a finding." if slow else ""
    return (
        f"The {edge} model found {fit} (RMS {units.format_time(fitted.rms, 2)}) and reaches "
        f"{units.format_velocity(velocity, 4)} {reached}; "
        f"the bound is {units.format_length(bound)}.{comb}"
    )
