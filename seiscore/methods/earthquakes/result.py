"""Located earthquakes, with the model that located them and the errors of both."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from seiscore._arrays import Floats, Mask
from seiscore.earth import Model
from seiscore.methods.earthquakes.layered import Layered
from seiscore.methods.earthquakes.network import Network, listed, plural
from seiscore.methods.earthquakes.pick_errors import PickErrors
from seiscore.methods.earthquakes.profile_system import ProfileSystem
from seiscore.methods.earthquakes.relocation import Fit, design_rows, normal_matrices
from seiscore.methods.earthquakes.volume import Volume
from seiscore.methods.earthquakes.wadati import Wadati, wadati
from seiscore.methods.earthquakes.weights import BLUNDER, robust_weight
from seiscore.observations.earthquake_picks import WAVES, EarthquakePicks
from seiscore.observations.events import Events, after
from seiscore.observations.stations import Stations
from seiscore.units import format_number

# km. At this distance a flat earth delays a wave along the Moho by about 0.2 s.
_FLAT_ENOUGH = 300.0


@dataclass(frozen=True, eq=False, repr=False)
class Locations:
    """The result of `locate`, `minimum_model` or `local_tomography`, after `steps` of the last.

    `events`, `stations` and `model` are the answer, and `catalog` is what gets written to a file.
    `profile` appraises a minimum 1-D model and `volume` holds a 3-D one; otherwise they are None.
    """

    medium: Layered
    corrections: Floats
    fit: Fit
    errors: PickErrors
    remarks: tuple[str, ...] = ()
    steps: int = 0
    profile: ProfileSystem | None = None
    volume: Volume | None = None

    @property
    def network(self) -> Network:
        return self.medium.network

    @property
    def model(self) -> Model:
        """The 1-D model, which is the background of a 3-D one."""
        return self.medium.model

    @property
    def stage(self) -> str:
        if self.volume is not None:
            return "3-D model"
        return "given model" if self.profile is None else "minimum 1-D model"

    @property
    def picks_used(self) -> int:
        return int(self.network.used.sum())

    @property
    def rms(self) -> float:
        """Of the residuals (s) of all picks used, unweighted, blunders included."""
        return _rms(self.fit.residual[self.network.used])

    @property
    def rms_without_blunders(self) -> float:
        return _rms(self.fit.residual[self.network.used & ~self.is_blunder])

    @property
    def is_blunder(self) -> Mask:
        """For each ray, whether its residual is over five standard errors."""
        return np.abs(self.fit.residual) > BLUNDER * self.errors.sigma

    @cached_property
    def distance(self) -> Floats:
        """From epicentre to station (km), for each ray."""
        return np.hypot(*self.network.offsets(self.fit.hypocentres).T)

    @cached_property
    def wadati(self) -> Wadati | None:
        return wadati(self.network)

    @property
    def reference_station(self) -> str | None:
        """The station whose corrections a minimum 1-D model holds."""
        if self.profile is None or self.volume is not None:
            return None
        return str(self.network.stations.code[self.profile.prior.reference])

    @property
    def stations(self) -> Stations:
        """Those with picks, and their corrections."""
        p, s = self.corrections.T
        return replace(self.network.stations, p_correction=p, s_correction=s, notes=())

    @cached_property
    def covariance(self) -> Floats:
        """(HᵀWH)⁻¹ on the map's axes, plus what an uncertain minimum 1-D model adds."""
        rows = design_rows(self.fit.gradient) * self.errors.root_weight(self.fit.residual)[:, None]
        values, vectors = np.linalg.eigh(normal_matrices(rows, self.network.starts))
        # Rounding makes a direction that the picks leave free look slightly bound.
        values = np.where(values > 1e-12 * values[:, -1:], values, 1e-8)
        own = vectors / values[:, None, :] @ vectors.mT
        if self.profile is None or self.volume is not None:
            return own
        return own + self.profile.carried_covariance

    @cached_property
    def events(self) -> Events:
        network, (x, y, depth, time) = self.network, self.fit.hypocentres.T
        turn = np.radians(network.frame.turn(x, y))
        to_north = np.tile(np.eye(4), (len(x), 1, 1))
        to_north[:, 0, 0] = to_north[:, 1, 1] = np.cos(turn)
        to_north[:, 0, 1], to_north[:, 1, 0] = np.sin(turn), -np.sin(turn)
        return Events(
            network.event_id,
            after(network.epoch, time),
            *network.frame.to_globe(x, y),
            depth,
            magnitude=network.magnitudes(),
            rms=np.sqrt(network.sum_by_event(self.fit.residual**2 * network.used) / network.counts),
            gap=self._gaps(),
            covariance=to_north @ self.covariance @ to_north.mT,
            freedom=self.errors.freedom,
        )

    def _azimuths(self) -> Floats:
        network, hypocentres = self.network, self.fit.hypocentres
        on_map = np.degrees(np.arctan2(*network.offsets(hypocentres).T))
        return (on_map + network.frame.turn(*hypocentres[:, :2].T)[network.event]) % 360

    def _gaps(self) -> Floats:
        network = self.network
        azimuth, event = self._azimuths()[network.used], network.event[network.used]
        azimuth = azimuth[np.lexsort((azimuth, event))]
        ends = np.cumsum(network.counts)
        starts, following = ends - network.counts, np.roll(azimuth, -1)
        following[ends - 1] = azimuth[starts] + 360
        return np.maximum.reduceat(following - azimuth, starts)

    @property
    def catalog(self) -> EarthquakePicks:
        """The located events with their picks and residuals. Picks set aside have no weight."""
        network, picks = self.network, self.network.picks
        weight = np.where(network.reason == "", picks.weight, 0.0)
        residual = self._per_pick(self.fit.residual)
        whole = replace(picks, weight=weight, residual=residual, events=self.events, notes=())
        return whole.take(np.isin(picks.event, network.event_id))

    def _per_pick(self, per_ray: Floats) -> Floats:
        values = np.full(len(self.network.picks), np.nan)
        values[self.network.row] = per_ray
        return values

    def to_dataframe(self) -> pd.DataFrame:
        """One row per event, with its errors and 95% ellipsoid; units are in the column names."""
        table = self.events.to_dataframe()
        table.insert(6, "picks", self.network.counts)
        return table.assign(at_surface=self.fit.at_ceiling)

    def residuals(self) -> pd.DataFrame:
        """One row per pick given. `status` is "used", "blunder", or why it was set aside."""
        network, fit, sigma = self.network, self.fit, self.errors.sigma
        status = np.where(network.reason == "", "used", network.reason)
        status[network.row[self.is_blunder]] = "blunder"
        per_ray = {
            "distance_km": self.distance,
            "azimuth_deg": self._azimuths(),
            "residual_s": fit.residual,
            "sigma_s": np.where(network.used, sigma, np.nan),
            "robust_weight": robust_weight(fit.residual / sigma) * network.used,
        }
        table = network.picks.to_dataframe()[["event", "station", "phase", "time"]]
        return table.assign(**{k: self._per_pick(v) for k, v in per_ray.items()}, status=status)

    def blunders(self) -> pd.DataFrame:
        """The rows of `residuals` that are blunders, largest first."""
        table = self.residuals().query("status == 'blunder'")
        return table.sort_values("residual_s", key=abs, ascending=False)

    @property
    def notes(self) -> list[str]:
        """What was set aside, chosen or left in doubt."""
        network, notes = self.network, list(self.remarks)
        for marked, words in (
            (self.fit.at_ceiling, "held at the surface, above which the picks would go"),
            (self.events.gap > 180, "outside the network, with a gap over 180°"),
            (network.counts == 4, "with only four picks, and so no check on them"),
        ):
            if marked.any():
                names = listed(network.event_id[marked], 3)
                notes.append(f"{plural(int(marked.sum()), 'event')} {words} ({names}).")
        if (farthest := self.distance[network.used].max()) > _FLAT_ENOUGH:
            notes.append(
                f"Stations up to {farthest:.0f} km away were used, where the earth is not quite "
                "flat; a distance limit (--max-distance) leaves them out."
            )
        return [*network.notes(), *notes, *network.picks.notes, *network.stations.notes]

    @property
    def assumptions(self) -> list[str]:
        network = self.network
        typical = " and ".join(
            f"{np.median(self.errors.sigma[rays]):.2g} s for {name}"
            for wave, name in enumerate(WAVES)
            if (rays := network.used & (network.wave == wave)).any()
        )
        sentences = [
            "Picks are first arrivals in a flat, isotropic earth; depth is below sea level.",
            f"Pick errors are independent, typically {typical} ({self.errors.origin}).",
            f"Picks over {BLUNDER:g} errors off are blunders, and have almost no weight.",
        ]
        if self.reference_station is None:
            sentences.append("The 95% ellipsoids are linearised, and take the velocities as right.")
        else:
            sentences += [
                "The 95% ellipsoids are linearised, and include the errors of the 1-D velocities "
                "and corrections, but not lateral changes, nor what other starts would show.",
                f"Station corrections are relative to {self.reference_station}.",
            ]
        return sentences + ([] if self.volume is None else [self.volume.choices])

    def sentence(self) -> str:
        """The answer in words."""
        table = self.events.uncertainty()
        across = table["ellipse_major_km"].median()
        down = table["depth_error_km"].median() * self.events.confidence_scale(1)
        words = (
            f"{plural(len(self.events), 'event')} located in the {self.stage} from "
            f"{self.picks_used:,} picks, with an RMS of {self.rms:.3f} s"
        )
        if blunders := int(self.is_blunder.sum()):
            words += f" ({self.rms_without_blunders:.3f} s without {plural(blunders, 'blunder')})"
        return (
            f"{words}. Median formal 95% error: {_extent(across)} across, {_extent(down)} in depth."
        )

    def __repr__(self) -> str:
        events = plural(len(self.network.event_id), "event")
        return f"<Locations: {events} in the {self.stage}, rms {self.rms:.3f} s>"


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2))) if len(values) else np.nan


def _extent(km: float) -> str:
    return f"±{format_number(km, 2)} km" if np.isfinite(km) else "unbounded"
