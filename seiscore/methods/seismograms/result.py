"""A synthetic record section, with a second one to compare if that is asked for."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from seiscore._arrays import Floats
from seiscore._words import plural
from seiscore.earth import Model
from seiscore.forward.signals import Wavelet
from seiscore.forward.synthetics import GeneralizedRay, Layers, Pulse, synthetic_seismograms
from seiscore.forward.synthetics.ray import ray_table, ray_waveforms
from seiscore.forward.synthetics.section import (
    METHOD_NAMES,
    correlations,
    reduced_window,
    suitable_frequency,
)
from seiscore.io import format_model
from seiscore.io.records import format_records
from seiscore.methods.seismograms.detail import Detail
from seiscore.methods.seismograms.settings import SeismogramSettings
from seiscore.observations import Seismograms
from seiscore.result import Files, Result, Status
from seiscore.settings import takes

_UNITS = {
    **dict.fromkeys(("depth", "thickness"), "km"),
    **dict.fromkeys(("start", "peak_time", "time", "head_wave_time"), "s"),
    **{"velocity": "km/s", "density": "g/cm3", "ray_parameter": "s/km"},
}


@takes(SeismogramSettings)
def synthetic_section(model: Model, **settings: Any) -> "SyntheticSection":
    """Seismograms of pressure from a point source on top of fluid layers.

    The direct wave is pulse(t − r/c)/r, with r in km. `synthetic_seismograms`, in
    `seiscore.forward.synthetics`, gives the traces alone.

    Parameters
    ----------
    model : Model
        Velocities (km/s) and any densities (g/cm³) against depth (km).

    Returns
    -------
    SyntheticSection
        The traces as `records`, with times in s and distances in km, or in degrees on a sphere.
    """
    return deque(section_steps(model, **settings), maxlen=1)[0]


@takes(SeismogramSettings)
def section_steps(model: Model, **settings: Any) -> Iterator["SyntheticSection"]:
    """The section of `synthetic_section`, and then again with any second one, which is slower.

    Parameters
    ----------
    model : Model
        Velocities (km/s) and any densities (g/cm³) against depth (km).

    Yields
    ------
    SyntheticSection
        The traces as `records`, with times in s and distances in km, or in degrees on a sphere.
    """
    chosen = SeismogramSettings(**settings)
    distances = _distances(model, chosen)
    reach = float(np.abs(distances).max()) or 1.0
    pulse = _pulse(model, reach, chosen)
    layers = Layers.for_waves(
        model, pulse.period, reach, spherical=chosen.spherical, step=chosen.step
    )
    options = {name: getattr(chosen, name) for name in ("method", "rays", "duration", "interval")}
    options |= {"exact_rays": chosen.exact_rays or (), "free_surface": chosen.free_surface}
    if chosen.free_surface and chosen.method == "cagniard":
        options["method"] = "reflectivity"
    if chosen.distance is None:
        duration = chosen.duration or 20 * pulse.period
        before = min(2 * pulse.period, duration / 5)
        options["start"] = reduced_window(layers, distances, before)[1].round(6)
        options["interval"] = chosen.interval or float(f"{min(pulse.interval, duration / 300):.2g}")
    records = synthetic_seismograms(layers, distances, pulse, **options)
    yield (section := SyntheticSection(model, chosen, pulse, layers, records, options["method"]))
    if chosen.compare is not None:
        options |= {"start": records.start, "exact_rays": (), "method": section.other_method}
        options |= {"free_surface": chosen.compare == "free-surface"}
        options |= {} if chosen.compare == "other" else {"rays": None}
        yield replace(section, compared=synthetic_seismograms(layers, distances, pulse, **options))


def usual_distances(model: Model, spherical: bool) -> tuple[float, float]:
    """The nearest and farthest receivers of a first look, which the deepest head wave reaches."""
    height = float(np.ptp(model.depth)) or 10 / model.units.per_km
    reach = float(f"{min(6 * height / 111, 24) if spherical else 6 * height:.2g}")
    return reach / (2 if spherical else 8), reach


def _distances(model: Model, chosen: SeismogramSettings) -> Floats:
    if chosen.distance:
        return np.array(chosen.distance)
    nearest, farthest = usual_distances(model, chosen.spherical)
    last = chosen.farthest or max(farthest, 2 * (chosen.nearest or 0))
    first = chosen.nearest or nearest * last / farthest
    return np.unique(np.linspace(first, last, chosen.traces).round(9))


def _pulse(model: Model, reach: float, chosen: SeismogramSettings) -> Pulse:
    wavelet, shaped = chosen.known_wavelet, chosen.t_star or chosen.instrument
    if wavelet is None and (chosen.wavelet == "ricker" or not (chosen.wavelet or shaped)):
        wavelet = Wavelet.ricker(suitable_frequency(model, reach, chosen.spherical))
    return Pulse(wavelet, chosen.t_star, chosen.response)


@dataclass(frozen=True, eq=False, repr=False)
class SyntheticSection(Result):
    """The `records` of `model`, cut into `layers`, and those `compared` with them, if any."""

    method = "seismograms"

    model: Model
    settings: SeismogramSettings
    pulse: Pulse
    layers: Layers
    records: Seismograms
    computed_by: str
    compared: Seismograms | None = None
    _waveforms: dict[int, Floats] = field(default_factory=dict)

    @property
    def other_method(self) -> str:
        """How the second section is computed."""
        if self.settings.compare != "other":
            return "reflectivity"
        return "mfm" if self.computed_by == "cagniard" else "cagniard"

    @property
    def labels(self) -> tuple[str, str]:
        """Short names of the section and of the second one."""
        names = {"cagniard": "Primaries (Cagniard)", "mfm": "Primaries (MFM)"}
        surfaces = (self.settings.free_surface, self.settings.compare == "free-surface")
        first, second = (
            names.get(method, "With a free surface" if surface else "With multiples")
            for method, surface in zip((self.computed_by, self.other_method), surfaces, strict=True)
        )
        return first, second

    def detail(
        self, trace: int | None = None, ray: int | None = None, time: float | None = None
    ) -> Detail:
        """The primary rays of one `trace` (from 0; by default the middle one).

        Without a `ray`, the reflection that is strongest near `time` (s), or overall, is chosen.
        """
        records, chosen = self.records, self.settings
        trace = len(records) // 2 if trace is None else min(trace, len(records) - 1)
        distance, times = float(records.offset[trace]), records.times[trace]
        if trace not in self._waveforms:
            window = float(times[0]), records.interval, len(times)
            self._waveforms[trace] = ray_waveforms(
                self.layers,
                distance,
                self.pulse,
                *window,
                method="mfm" if self.computed_by == "mfm" else "cagniard",
                rays=None if chosen.rays is None else list(chosen.rays),
                exact_rays=chosen.exact_rays or (),
            )
        waveforms, period = self._waveforms[trace], self.pulse.period
        if ray is None or not 2 <= ray <= len(self.layers):
            near = 1 if time is None else 1 / (1 + ((times - time) / period * 2) ** 4)
            ray = 2 + int(np.argmax(np.abs(waveforms[1:] * near).max(axis=1)))
        return Detail(records, trace, waveforms, GeneralizedRay(self.layers, distance, ray), period)

    def own_status(self) -> Status:
        return "preview" if self.settings.compare and self.compared is None else "finished"

    @property
    def notes(self) -> tuple[str, ...]:
        return self.records.notes

    def headlines(self) -> tuple[str, ...]:
        return self.notes

    @property
    def assumptions(self) -> list[str]:
        earth = "flat" if self.layers.radius is None else "a flattened sphere"
        waves = "the direct wave and the primary reflections with their head waves"
        if self.computed_by == "reflectivity":
            waves = "every multiple" + ", a free surface's too" * self.settings.free_surface
        elif self.settings.rays:
            waves = f"only {len(self.settings.rays)} of the primary rays"
        return [
            f"The earth is {earth}, in {len(self.layers)} uniform fluid layers, with a point "
            "source and receivers of pressure on top. There are no S waves.",
            f"The section holds {waves}, by {METHOD_NAMES[self.computed_by]}. The receivers are "
            "many wavelengths from the source.",
            f"The source is: {self.pulse.describe()}.",
        ]

    def sentence(self) -> str:
        records = self.records
        if self.compared is None:
            ends = dict.fromkeys(map(records.format_offset, np.sort(records.offset)[[0, -1]]))
            return (
                f"The section has {plural(len(records), 'trace')} at "
                f"{' to '.join(ends)}, by {METHOD_NAMES[self.computed_by]}."
            )
        found = correlations(records, self.compared)
        spread = dict.fromkeys(f"{value:.3f}" for value in (found.min(), found.max()))
        least = f", least at {records.format_offset(records.offset[found.argmin()])}"
        other = {
            "multiples": "that have every internal multiple",
            "free-surface": "that have every multiple and a free surface",
        }.get(self.settings.compare or "", f"by {METHOD_NAMES[self.other_method]}")
        return (
            f"The traces correlate {' to '.join(spread)} with those {other}"
            f"{least * (len(spread) > 1)}."
        )

    def to_dataframe(self) -> pd.DataFrame:
        """Each trace's distance, its start, and the size and time of its largest swing."""
        records = self.records
        peaks = np.arange(len(records)), np.abs(records.samples).argmax(axis=1)
        columns = {"distance": records.offset, "start": records.start}
        columns |= {"peak": records.samples[peaks], "peak_time": records.times[peaks]}
        if self.compared is not None:
            columns["correlation"] = correlations(records, self.compared)
        return pd.DataFrame(columns)

    def tables(self) -> dict[str, pd.DataFrame]:
        records = self.records
        middle = float(records.offset[len(records) // 2])
        tables = {
            "Traces": self.to_dataframe(),
            "Layers": self.layers.to_dataframe(),
            f"Rays at {records.format_offset(middle)}": ray_table(self.layers, middle),
        }
        columns = _UNITS | {"distance": "deg" if records.in_degrees else "km"}
        return {title: records.units.table(table, columns) for title, table in tables.items()}

    def brief_tables(self) -> dict[str, pd.DataFrame]:
        return {"Traces": self.tables()["Traces"]}

    def own_files(self) -> Files:
        return {**format_records(self.records), "model.csv": format_model(self.model)}

    def json_fields(self) -> dict[str, Any]:
        records = self.records
        columns = zip(records.offset, records.start, records.samples, strict=True)
        traces = [
            dict(zip(("distance", "start", "samples"), each, strict=True)) for each in columns
        ]
        return {"interval": records.interval, "traces": traces, "source": self.pulse.describe()}

    def __repr__(self) -> str:
        return f"<SyntheticSection: {len(self.records)} traces of {self.model.name}>"
