"""Located earthquakes: the numbers, and all that follows from them."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from seiscore._arrays import Floats, Mask
from seiscore.earth import Model
from seiscore.methods.earthquakes.calibration import Calibration
from seiscore.methods.earthquakes.checkerboard import Checkerboard
from seiscore.methods.earthquakes.cloud import probability_cloud
from seiscore.methods.earthquakes.double_difference import Relocation
from seiscore.methods.earthquakes.layered import Layered
from seiscore.methods.earthquakes.network import Network
from seiscore.methods.earthquakes.pick_errors import PickErrors
from seiscore.methods.earthquakes.prediction import Solution
from seiscore.methods.earthquakes.profile_system import ProfileSystem
from seiscore.methods.earthquakes.relocation import Fit, formal_covariance
from seiscore.methods.earthquakes.settings import LocateSettings
from seiscore.methods.earthquakes.volume import Volume
from seiscore.methods.earthquakes.wadati import Wadati, wadati
from seiscore.methods.earthquakes.weights import BLUNDER
from seiscore.observations.earthquake_picks import EarthquakePicks
from seiscore.observations.events import Events, after
from seiscore.observations.stations import Stations

# In apertures of the network: the longest 95% semi-axis for which an ellipsoid is a fair shape.
_POORLY_CONSTRAINED = 0.2
_EVENTS_FOR_WADATI = 5_000


@dataclass(frozen=True, eq=False, repr=False)
class Located:
    """The events of `medium.network` at the places of `fit`. `Locations` describes the fields."""

    medium: Layered
    corrections: Floats
    fit: Fit
    errors: PickErrors
    remarks: tuple[str, ...] = ()
    steps: int = 0
    profile: ProfileSystem | None = None
    volume: Volume | None = None
    settings: LocateSettings = field(default_factory=LocateSettings)
    solution: Solution | None = None
    calibration: Calibration | None = None
    relocation: Relocation | None = None
    board: Checkerboard | None = None

    @property
    def network(self) -> Network:
        return self.medium.network

    @property
    def model(self) -> Model:
        """The 1-D model, which is the background of a 3-D one."""
        return self.medium.model

    @property
    def stage(self) -> str:
        if self.settings.calibration is not None:
            return "saved calibration"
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
    def chi2_per_datum(self) -> float:
        """The mean square of the residuals in standard errors, without the blunders."""
        return (
            _rms((self.fit.residual / self.errors.sigma)[self.network.used & ~self.is_blunder]) ** 2
        )

    @cached_property
    def is_blunder(self) -> Mask:
        """For each ray, whether its residual is over five standard errors."""
        return np.abs(self.fit.residual) > BLUNDER * self.errors.sigma

    @cached_property
    def distance(self) -> Floats:
        """From epicentre to station (km), for each ray."""
        return np.hypot(*self.network.offsets(self.fit.hypocentres).T)

    @cached_property
    def azimuth(self) -> Floats:
        """From epicentre to station, in degrees clockwise from north, for each ray."""
        on_map = np.degrees(np.arctan2(*self.network.offsets(self.fit.hypocentres).T))
        return (on_map + self._turn[self.network.event]) % 360

    @property
    def takeoff(self) -> Floats:
        """The angle at which each ray leaves its event, in degrees from straight down."""
        east, north, down = self.fit.gradient.T
        return np.degrees(np.arctan2(np.hypot(east, north), -down))

    @property
    def delay(self) -> Floats:
        """What is added to each ray's time in the model (s): corrections and learned delays."""
        if self.solution is None:
            return self.corrections.ravel()[self.network.channel]
        return self.solution.delay

    @cached_property
    def wadati(self) -> Wadati | None:
        events = np.arange(min(len(self.network.event_id), _EVENTS_FOR_WADATI))
        return wadati(self.network.take(events), self.is_blunder[self.network.rays_of(events)])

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
        """Of each hypocentre, on the map's axes: east, north, down (km) and origin time (s)."""
        if self.solution is not None:
            return self.solution.covariance
        if self.profile is None or self.volume is not None:
            return self.relative_covariance
        return self.relative_covariance + self.profile.carried_covariance

    @cached_property
    def relative_covariance(self) -> Floats:
        """The same, of each hypocentre's position among its neighbours."""
        if self.solution is not None:
            return self.solution.relative
        return formal_covariance(self.network, self.fit, self.errors.root_weight(self.fit.residual))

    @cached_property
    def poorly_constrained(self) -> Mask:
        """The events whose `cloud` says more than their ellipsoid."""
        longest = np.sqrt(np.abs(np.linalg.eigvalsh(self.covariance[:, :3, :3])[:, -1]))
        return (
            self.events.confidence_scale(3) * longest > _POORLY_CONSTRAINED * self.network.aperture
        )

    def cloud(self, row: int) -> Floats:
        """Samples of where the event in this `row` may be: east, north and depth (km)."""
        clouds = vars(self).setdefault("_clouds", {})
        if row not in clouds:
            rays = self.network.rays_of(own := np.array([row]))
            one = self.medium.take(own), self.fit.take(own, rays), self.errors.sigma[rays]
            clouds[row] = probability_cloud(*one, self.covariance[row], self.calibration)
        return clouds[row]

    @cached_property
    def velocity_error(self) -> Floats | None:
        """The standard deviation (km/s) of `volume.velocity`; None with formal errors."""
        if self.volume is None or self.calibration is None:
            return None
        velocity = self.volume.velocity
        error = np.hypot(*self.calibration.field(self.volume.nodes.nodes()))
        return velocity * error.reshape(velocity.shape)

    @cached_property
    def _turn(self) -> Floats:
        return self.network.frame.turn(*self.fit.hypocentres[:, :2].T)

    @cached_property
    def events(self) -> Events:
        network, (x, y, depth, time) = self.network, self.fit.hypocentres.T
        turn, to_north = np.radians(self._turn), np.tile(np.eye(4), (len(x), 1, 1))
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
            relative_covariance=to_north @ self.relative_covariance @ to_north.mT,
            freedom=self.errors.freedom,
        )

    def _gaps(self) -> Floats:
        network = self.network
        azimuth, event = self.azimuth[network.used], network.event[network.used]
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
        residual = np.full(len(picks), np.nan)
        residual[network.row] = self.fit.residual
        whole = replace(picks, weight=weight, residual=residual, events=self.events, notes=())
        return whole.take(np.isin(picks.event, network.event_id))


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2))) if len(values) else np.nan
