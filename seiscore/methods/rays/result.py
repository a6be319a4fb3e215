"""Rays through a model, with their curves and their fit to any picks."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from seiscore._arrays import Floats
from seiscore.earth import Model
from seiscore.forward import Arrivals, Branch, travel_times
from seiscore.forward.rays.structure import choose_radius, find_interfaces
from seiscore.io import format_model
from seiscore.methods.rays import distances
from seiscore.methods.rays.settings import RaySettings
from seiscore.observations import Picks
from seiscore.result import Files, Result
from seiscore.settings import takes
from seiscore.units import Units, format_number

RECEIVERS = 24
# A profile is usually sampled by offsets of about this many times its depth.
_REACH_PER_DEPTH = 5
_MOST_LISTED = 3


@takes(RaySettings)
def trace_rays(model: Model, picks: Picks | None = None, **settings: Any) -> "Rays":
    """Every arrival of the named phases, with its ray and the whole travel-time curves.

    `seiscore.travel_times` gives the arrivals alone.

    Parameters
    ----------
    model : Model
        Velocities (km/s), linear in depth (km) between its rows.
    picks : Picks, optional
        Travel times (s), which are compared with the first P arrivals.

    Returns
    -------
    Rays
        The arrivals, the curves, the crossover and critical distances and the shadow zones, in s
        and km, or in degrees on a sphere.
    """
    chosen = RaySettings(**settings)
    model = model if chosen.radius is None else replace(model, radius=chosen.radius)
    reach = chosen.max_distance or max(map(abs, chosen.distance or [0]))
    reach = reach or usual_reach(model, picks, chosen.spherical)
    receivers = chosen.distance or np.linspace(0, reach, RECEIVERS + 1)[1:]
    geometry = chosen.source_depth, chosen.receiver_depth, chosen.spherical
    arrivals = travel_times(model, receivers, chosen.phase, *geometry)
    residual = np.empty(0)
    if picks is not None:
        distinct, row = np.unique(distances_of(picks, model, chosen.spherical), return_inverse=True)
        first = travel_times(model, distinct, "first", *geometry)
        predicted = np.full(len(distinct), np.nan)
        predicted[first.index] = first.time
        residual = picks.time - predicted[row]
    rays = Rays(model, picks, chosen, reach, arrivals, residual)
    if chosen.distance is None:
        _ = rays.paths, rays.landmarks  # They are there to be drawn, so the work is done now.
    return rays


def planet_radius(model: Model) -> float:
    return choose_radius(model, find_interfaces(model).get("cmb"))[0]


def distances_of(picks: Picks, model: Model, spherical: bool) -> Floats:
    """The picks' distances in degrees if `spherical`, else in km."""
    km_per_degree = math.radians(planet_radius(model))
    return picks.distance * km_per_degree ** (int(picks.in_degrees) - int(spherical))


def usual_reach(model: Model, picks: Picks | None, spherical: bool) -> float:
    """A distance that takes in all the picks, or else samples the whole model."""
    reach = _REACH_PER_DEPTH * (float(np.ptp(model.depth)) or 10 / model.units.per_km)
    reach = math.degrees(reach / planet_radius(model)) if spherical else reach
    if picks is not None:
        reach = 1.02 * distances_of(picks, model, spherical).max() or reach
    return min(float(f"{reach:.3g}"), 180 if spherical else math.inf)


@dataclass(frozen=True, eq=False, repr=False)
class Rays(Result):
    """The `arrivals` at the receivers, and the curves out to `reach` (km, or degrees on a sphere).

    `residual` is each pick's time less that of the first P arrival (s), or NaN in a shadow.
    """

    method = "rays"

    model: Model
    picks: Picks | None
    settings: RaySettings
    reach: float
    arrivals: Arrivals
    residual: Floats

    @cached_property
    def radius(self) -> float:
        return planet_radius(self.model)

    @cached_property
    def paths(self) -> list[tuple[Floats, Floats]]:
        """Distance and depth along each arrival's ray."""
        return self.arrivals.paths()

    @cached_property
    def goes_round(self) -> bool:
        """Whether some ray takes the long way round a sphere."""
        return self.settings.spherical and any(angle[-1] > 180.001 for angle, _ in self.paths)

    @cached_property
    def curves(self) -> list[Branch]:
        return self.arrivals.branches(360 if self.goes_round else self.reach)

    @cached_property
    def landmarks(self) -> list[distances.Landmark]:
        """The crossover distances, and then the critical distances, of the phases traced."""
        find = (distances.crossovers, distances.critical_distances)
        return [each for landmarks in find for each in landmarks(self.curves, self.reach)]

    @cached_property
    def shadow_zones(self) -> list[tuple[float, float]]:
        return distances.shadow_zones(self.curves, self.reach, self.settings.spherical)

    @property
    def rms(self) -> float | None:
        """Of the residuals outside shadows (s); None if there are none."""
        reached = self.residual[np.isfinite(self.residual)]
        return float(np.sqrt(np.mean(reached**2))) if len(reached) else None

    @cached_property
    def is_shallow(self) -> bool:
        """A site survey, where the crustal names of phases and interfaces would mislead."""
        return bool(np.ptp(self.model.depth) < 1 and self.model.units.length != "km")

    @property
    def distance_unit(self) -> str:
        """The library's unit of distance here."""
        return "deg" if self.settings.spherical else "km"

    def display_units(self) -> Units:
        return self.model.units

    def label(self, phase: str, kind: str) -> str:
        return f"{phase[0].upper()} {kind}" if self.is_shallow else phase

    def format_distance(self, distance: float) -> str:
        if self.settings.spherical:
            return f"{format_number(distance)}°"
        return self.model.units.format_length(distance)

    @property
    def assumptions(self) -> list[str]:
        length, chosen = self.model.units.format_length, self.settings
        return [
            f"The earth is 1-D and {'spherical' if chosen.spherical else 'flat'}, with the source "
            f"at a depth of {length(chosen.source_depth, 6)} and the receivers at "
            f"{length(chosen.receiver_depth, 6)}.",
            "Waves follow rays, so nothing diffracts into a shadow zone.",
        ]

    @property
    def notes(self) -> list[str]:
        # Where the receivers were not named, the sentence tells where nothing arrives.
        needless = [" ray reaches "] * (self.settings.distance is None)
        needless += [" is not named"] * self.is_shallow
        notes = [note for note in self.arrivals.notes if not any(each in note for each in needless)]
        if (picks := self.picks) is None:
            return notes
        if picks.receiver_elevation is not None and np.ptp(picks.receiver_elevation) > 0:
            notes.append("The picks are compared by offset, with no correction for elevation.")
        return [*notes, *picks.notes]

    def headlines(self) -> list[str]:
        return self.notes

    def sentence(self) -> str:
        parts = [self._farthest(), *map(self._listed, ("crossover", "critical"))]
        parts += [self._shadows()] * bool(self.curves) + [self._fit()]
        return " ".join(filter(None, parts))

    def _farthest(self) -> str:
        if not len(first := self.arrivals.first()):
            reach = self.format_distance(self.reach)
            return (
                f"None of these phases arrives within {reach}: try others, or a greater distance."
            )
        last = first.distance.argmax()
        time = self.model.units.format_time(first.time[last])
        name = "" if self.is_shallow else f" ({first.phase[last]})"
        return (
            f"At {self.format_distance(first.distance[last])} the earliest arrival is a "
            f"{first.kind[last]} wave{name}, after {time}."
        )

    def _listed(self, kind: str) -> str:
        found = (
            self.format_distance(each.distance) for each in self.landmarks if each.kind == kind
        )
        if len(places := list(dict.fromkeys(found))) < 2:
            return "".join(f"The {kind} distance is {place}." for place in places)
        last = "others" if len(places) > _MOST_LISTED else places.pop()
        return f"The {kind} distances are {', '.join(places[:_MOST_LISTED])} and {last}."

    def _shadows(self) -> str:
        show, zones = self.format_distance, self.shadow_zones
        if not zones:
            # The core's shadow is still one where a diffracted wave creeps into it.
            lit = "diffracted" not in self.arrivals.first().kind
            return "There is no shadow zone." if lit else "Diffracted waves fill the core's shadow."
        spans = [
            f"beyond {show(start)}" if end == self.reach else f"from {show(start)} to {show(end)}"
            for start, end in zones[:_MOST_LISTED]
        ]
        more = ", among other gaps" if len(zones) > _MOST_LISTED else ""
        return f"None of these phases arrives {' or '.join(spans)}{more}."

    def _fit(self) -> str:
        if self.rms is None:
            return "" if self.picks is None else "No first arrival reaches any pick."
        dark = int(np.isnan(self.residual).sum())
        return (
            f"{len(self.residual) - dark:,} picks differ from the first P arrivals by "
            f"{self.model.units.format_time(self.rms)} RMS"
            + (f"; {dark:,} more lie in a shadow zone." if dark else ".")
        )

    def to_dataframe(self) -> pd.DataFrame:
        return self.arrivals.to_dataframe()

    def _landmark_table(self) -> pd.DataFrame:
        rows = [
            (each.kind, self.label(each.branch.phase, each.branch.kind), each.distance, each.time)
            for each in self.landmarks
        ]
        return pd.DataFrame(rows, columns=["kind", "phase", "distance", "time"])

    def tables(self) -> dict[str, pd.DataFrame]:
        across = self.distance_unit
        columns = {"distance": across, "phase": "", "kind": "", "time": "s"}
        columns |= {"ray_parameter": "s/deg" if across == "deg" else "s/km", "tau": "s"}
        columns |= {"takeoff_angle": "deg", "bottom_depth": "km"}
        tables = {"Times": self.to_dataframe()[list(columns)]}
        if self.landmarks:
            tables["Crossover and critical distances"] = self._landmark_table()
        return {title: self.model.units.table(table, columns) for title, table in tables.items()}

    def brief_tables(self) -> dict[str, pd.DataFrame]:
        times = self.tables()["Times"]
        # Four figures, as other numbers are printed, would be too few for a travel time.
        time = times.columns[3]
        times[time] = [f"{each:.3f}" if each >= 1 else f"{each:.6f}" for each in times[time]]
        return {"Times": times} if len(times) else {}

    def own_files(self) -> Files:
        return super().own_files() | {"model.csv": format_model(self.model)}

    def json_fields(self) -> dict[str, Any]:
        return {
            "arrivals": self.to_dataframe().drop(columns="index").to_dict("records"),
            "missing": self.arrivals.missing,
            "landmarks": self._landmark_table().to_dict("records"),
            "shadow_zones": self.shadow_zones,
            "rms": self.rms,
        }

    def __repr__(self) -> str:
        return f"<Rays in {self.model.name}: {len(self.arrivals):,} arrivals>"
