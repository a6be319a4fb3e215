"""The picks of a wide-angle line, the rays that they stand for, and the places that they join."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seiscore._arrays import Floats, Ints
from seiscore._words import count_picks
from seiscore.errors import InputError
from seiscore.io.rayinvr_model import RayinvrSection
from seiscore.methods.section.crust import given
from seiscore.methods.section.crust.phases import Ray, known_name, parse_phases, resolve
from seiscore.methods.section.settings import SectionSettings
from seiscore.methods.tomography.ground import implied_sea_floor, land_surface, place_at_sea
from seiscore.methods.tomography.line import Line, end_places
from seiscore.methods.tomography.noise import estimate_scatter
from seiscore.observations import Picks

MIN_PICKS = 10
_MOST_COLUMNS = 1200
# km. At this offset, curvature changes a time by about 20 ms.
_CURVED_FROM = 100.0


@dataclass(frozen=True, eq=False)
class Profile:
    """The `picks` in use, and their `rows` among those given.

    Each joins a `near` end, which is of the kind with fewer places, to a `far` one; both are rows
    of (x, z) in km. `phase` is each pick's index in `rays`, and `errors` its standard deviation
    (s). The solid ground is straight between the rows of `surface`. `water` is the velocity of
    the sea above it, if there is one. `moho` is the layer that ends at the Moho, if that was named.
    """

    picks: Picks
    rows: Ints
    near: Floats
    far: Floats
    phase: Ints
    errors: Floats
    rays: Mapping[str, tuple[Ray, ...]]
    layers: int
    moho: int | None
    surface: Floats
    water: float | None
    curved: bool
    set_aside: Mapping[str, int]
    notes: tuple[str, ...]

    @property
    def at_sea(self) -> bool:
        return self.water is not None

    def ground(self, x: Floats) -> Floats:
        return np.interp(x, *self.surface.T)

    @cached_property
    def offset(self) -> Floats:
        """From the near end to the far one (km), negative towards −x."""
        return self.far[:, 0] - self.near[:, 0]

    @cached_property
    def reach(self) -> float:
        return float(np.abs(self.offset).max())

    @cached_property
    def ends(self) -> tuple[float, float]:
        places = np.append(self.near[:, 0], self.far[:, 0])
        return float(places.min()), float(places.max())

    @cached_property
    def stations(self) -> Floats:
        """The positions of the near ends: the shots on land, and the instruments at sea."""
        return np.unique(self.near[:, 0])

    @cached_property
    def branch(self) -> Ints:
        """A number that picks share if they are of one phase, on one side of one station."""
        keys = np.column_stack([self.near[:, 0], self.phase, self.offset < 0])
        return np.unique(keys, axis=0, return_inverse=True)[1]

    @cached_property
    def spacing(self) -> float:
        """The width (km) of the finest detail worth drawing."""
        gaps = np.diff(np.unique(self.far[:, 0]))
        usual = np.clip(np.median(gaps) if len(gaps) else 0, self.reach / 200, self.reach / 60)
        return max(float(usual), (self.ends[1] - self.ends[0]) / _MOST_COLUMNS)

    @property
    def column_width(self) -> float:
        """Rays have a vertex on each column, and need two to draw the finest detail."""
        return max(self.spacing / 2, min(self.spacing, self.reach / 150))

    def columns(self, spacing: float, corners: Floats | None = None) -> Floats:
        """Positions at most `spacing` apart, with one at each station and corner that has room."""
        first, last = self.ends
        kept, room = np.array([first, last]), spacing / 3
        if corners is not None:
            # A corner of a given model is worth a column even where they crowd.
            room = max(min(room, self.reach / 700), (last - first) / _MOST_COLUMNS / 2)
        for places in (self.stations, np.unique([] if corners is None else corners)):
            for place in places[(places > first) & (places < last)]:
                at = np.searchsorted(kept, place)
                if min(place - kept[at - 1], kept[at] - place) >= room:
                    kept = np.insert(kept, at, place)
        pieces = np.append(0, np.ceil(np.diff(kept) / spacing - 1e-6).cumsum())
        return np.interp(np.arange(pieces[-1] + 1), pieces, kept)

    def thinned(self, most: int) -> Ints:
        """At most `most` picks, spread over every branch and closest at short offsets."""
        order = np.lexsort((np.abs(self.offset), self.branch))
        along, bins = np.sqrt(np.abs(self.offset[order]) / self.reach), 500.0
        kept = order
        while len(kept) > most and bins > 4:
            key = self.branch[order] * 1000 + (along * bins).astype(int)
            _, first, count = np.unique(key, return_index=True, return_counts=True)
            kept, bins = order[first + count // 2], bins / 1.15
        if len(kept) > most:
            kept = kept[np.sort(np.random.default_rng(0).choice(len(kept), most, replace=False))]
        return kept


def build_profile(picks: Picks, start: RayinvrSection | None, settings: SectionSettings) -> Profile:
    if picks.in_degrees:
        raise InputError(f"{picks.name} is in degrees; a section needs positions along a line")
    if max(settings.exclude, default=0) >= len(picks):
        raise InputError(f"cannot leave out row {max(settings.exclude)} of {len(picks)} picks")
    labels = np.full(len(picks), "first") if picks.phase is None else picks.phase
    parsed = _mapping(picks, labels, settings)
    notes: list[str] = []
    near, far, surface, water = _geometry(picks, start, settings, notes)
    speeds = () if start is None else given.top_velocities(start)
    rays, layers, moho = resolve(parsed, water is not None, speeds)
    if start is None:
        layers = max(layers, settings.layers or 0)

    used = np.isin(labels, list(rays))
    codes, counts = np.unique(labels[~used], return_counts=True)
    set_aside = dict(zip(codes.tolist(), counts.tolist(), strict=True))
    if set_aside:
        listed = ", ".join(
            f"{code or 'unlabelled'} ({count:,})" for code, count in set_aside.items()
        )
        notes.append(f"Set aside {count_picks(counts.sum())} whose codes have no ray: {listed}.")
    for reason, unusable in {
        "that you switched off": np.isin(np.arange(len(picks)), settings.exclude),
        "with a time of zero or less": picks.time <= 0,
    }.items():
        if count := int(np.sum(used & unusable)):
            notes.append(f"Left out {count_picks(count)} {reason}.")
        used &= ~unusable
    least = MIN_PICKS if start is None else 1
    if used.sum() < least or not picks.distance[used].any():
        raise InputError(
            f"{picks.name}: a section needs {least} or more picks of the mapped phases, away from "
            f"their shots; there are {np.count_nonzero(picks.distance[used])}"
        )
    rays = {code: own for code, own in rays.items() if code in labels[used]}
    phase = np.argmax(labels[used, None] == np.array(list(rays)), axis=1)
    picks, near, far = picks.select(used), near[used], far[used]
    if (errors := picks.stated_errors(settings.error)) is None:
        errors = _scatter(picks, near, far, surface, phase)
        notes.append("The picks have no errors, so each phase's is estimated from its scatter.")
    if len(np.unique(near[:, 0])) == 1:
        notes.append("With one shot, a change along the line cannot be told from one with depth.")
    curved = settings.curvature
    if curved is None:
        curved = start is None and bool(picks.distance.max() > _CURVED_FROM)
    model = rays, layers, moho, surface, water, curved
    return Profile(
        picks, np.flatnonzero(used), near, far, phase, errors, *model, set_aside, (*notes,)
    )


def _mapping(picks: Picks, labels: np.ndarray, settings: SectionSettings) -> dict:
    present = np.unique(labels).tolist()
    parsed = parse_phases(settings.phases or list(filter(known_name, present)))
    listed = ", ".join(present[:40])
    if not parsed:
        raise InputError(
            f"{picks.name} has the phase codes {listed}: map each one that is wanted to its ray, "
            f"as in {present[0]}=1.1 or {present[0]}=Pg"
        )
    if absent := [code for code in parsed if code not in present]:
        there = "no phase column" if picks.phase is None else f"the codes {listed}"
        raise InputError(f"no pick has the phase code {absent[0]!r}; {picks.name} has {there}")
    return parsed


def _geometry(
    picks: Picks, start: RayinvrSection | None, settings: SectionSettings, notes: list[str]
) -> tuple[Floats, Floats, Floats, float | None]:
    """The near and far ends, the ground, and the water's velocity."""
    shots, receivers = end_places(picks)
    places = np.vstack([shots, receivers])
    water: float | None = settings.water_velocity
    chart = np.array(sorted(map(tuple, settings.sea_floor))) if settings.sea_floor else None
    if start is not None:
        surface, water = given.ground_of(start, places[:, 0], chart is not None, notes)
        if water is not None:
            place_at_sea(picks, shots, receivers, np.maximum(surface, [-np.inf, 0]), notes)
        for ends in (shots, receivers) if not places[:, 1].any() else ():
            ground = np.interp(ends[:, 0], *surface.T)
            ends[:, 1] = np.where((ground < 0) | (water is None), ground, ends[:, 1])
    else:
        if chart is None:
            chart = implied_sea_floor(picks, shots, receivers, settings.water_velocity, notes)
        if chart is None:
            surface, water = land_surface(places, notes), None
        else:
            surface = place_at_sea(picks, shots, receivers, chart, notes)[0]
    near, far = sorted((shots, receivers), key=lambda ends: len(np.unique(ends[:, 0])))
    run = far[:, 0] - near[:, 0]
    if (picks.distance > np.abs(run) + 1e-3 * picks.distance.max()).any():
        far[:, 0] = near[:, 0] + np.copysign(picks.distance, run)
        notes.append("The line is crooked, so each pick is placed at its true offset along it.")
    return near, far, surface, water


def _scatter(picks: Picks, near: Floats, far: Floats, surface: Floats, phase: Ints) -> Floats:
    errors = np.empty(len(picks))
    for own in map(np.flatnonzero, phase == np.unique(phase)[:, None]):
        grounded = np.zeros((2, len(own)), bool)
        line = Line(picks.select(own), own, near[own], far[own], surface, grounded, None, (), ())
        errors[own] = estimate_scatter(line)
    return errors
