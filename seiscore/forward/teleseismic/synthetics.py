"""Ground displacement at distant stations: U = M₀/(4πρv³) · G/a · C · crust · S · Q."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seiscore._arrays import Floats
from seiscore.earth.model import EARTH_RADIUS
from seiscore.errors import InputError
from seiscore.forward.signals import Complexes, attenuation
from seiscore.forward.teleseismic.crust import Crust, PlaneWaves
from seiscore.forward.teleseismic.paths import Paths
from seiscore.forward.teleseismic.subevent import Subevent

# s. The customary values for P and S from a shallow source.
T_STAR = (1.0, 4.0)


@dataclass(frozen=True, eq=False)
class Structure:
    """The crust at each end of the path, and t* (s) for P and for S, and whether SH has ScS."""

    source: Crust
    receiver: Crust
    t_star: tuple[float, float] = T_STAR
    scs: bool = False


class Radiator:
    """Spectra (m s) of vertical P and transverse SH, at the angular frequencies `omega`.

    Time 0 is each record's direct arrival from the first subevent. Every spectrum is multiplied
    by `response`, which stands for the instrument and the filters.
    """

    def __init__(
        self, paths: Paths, structure: Structure, omega: Floats, response: Complexes | float = 1.0
    ) -> None:
        self.paths, self.structure, self.omega = paths, structure, omega
        source, receiver = structure.source, structure.receiver
        # On a sphere the horizontal slowness grows with depth, which matters to a deep source.
        middle = np.append((source.top[:-1] + source.top[1:]) / 2, max(source.top[-1], paths.depth))
        self.waves = PlaneWaves(source, paths.slowness(middle), paths.is_sh, omega)
        arriving = PlaneWaves(receiver, paths.slowness(0.0), paths.is_sh, omega)
        speed, density = self.waves.speed, source.density[-1]
        spreading = paths.spreading(speed, density, arriving.speed, receiver.density[-1])
        size = spreading / (4 * np.pi * 1e3 * density * (1e3 * speed) ** 3 * 1e3 * EARTH_RADIUS)
        loss = np.array([attenuation(omega, t_star) for t_star in structure.t_star])
        self._path = size[:, None] * arriving.surface * loss[paths.is_sh.astype(int)] * response
        if structure.scs and paths.scs is not None and paths.is_sh.any():
            self._add_scs(paths.scs.select(paths.is_sh), middle, spreading[paths.is_sh])
        azimuth = np.radians(paths.azimuth)
        cos, sin, zero = np.cos(azimuth), np.sin(azimuth), np.zeros(len(paths))
        turn = np.array([[cos, sin, zero], [-sin, cos, zero], [zero, zero, zero + 1]]).transpose(
            2, 0, 1
        )
        # Layers × records × waves × (north, east, down).
        self.slowness = self.waves.slowness @ turn
        polarisation = speed[:, None, None] * self.waves.polarisation @ turn
        dyads = polarisation[..., None] * self.slowness[..., None, :]
        self._dyads = dyads.reshape(*dyads.shape[:3], 9).swapaxes(2, 3)

    def _add_scs(self, scs: Paths, middle: Floats, direct_spreading: Floats) -> None:
        """The liquid core reflects SH whole. Its two waves take the places that P has no use for.

        It shares the t* of S, the crust's response at the station, and the delays along a rupture.
        """
        source, receiver, rows = self.structure.source, self.structure.receiver, self.paths.is_sh
        waves = PlaneWaves(source, scs.slowness(middle), scs.is_sh, self.omega)
        ends = source.vs[-1], source.density[-1], receiver.vs[-1], receiver.density[-1]
        delay = scs.time - self.paths.time[rows]
        delay += waves.descent(scs.depth) - self.waves.descent(scs.depth)[rows]
        # One that is later than half the period of these spectra would wrap round.
        size = scs.spreading(*ends) / direct_spreading * (delay * self.omega[1] < np.pi)
        waves.amplitude *= (size[:, None] * waves.delayed(delay))[:, None]
        for name in ("amplitude", "polarisation", "slowness"):
            getattr(self.waves, name)[:, rows, ::2] = getattr(waves, name)[:, :, 1::2]

    def horizontal_slowness(self, depth: float) -> Floats:
        """Of the direct waves (s/km): records × (north, east)."""
        return self.slowness_at(depth)[:, 1, :2]

    def leaving(self, depth: float, delay: Floats) -> Complexes:
        """What each wave from `depth` km brings, `delay` s late: records × waves × frequencies."""
        if depth < self.structure.source.top[0]:
            raise InputError(f"a source {depth:g} km deep would lie in the water")
        return self.waves.at_depth(depth, delay) * self._path[:, None]

    def excitation(self, depth: float, tensors: Floats) -> Floats:
        """How strongly each tensor radiates each wave, e·M·s: records × tensors × waves."""
        return tensors.reshape(-1, 9) @ self._dyads[self.structure.source.layer_at(depth)]

    def slowness_at(self, depth: float) -> Floats:
        """The slowness vectors (s/km): records × waves × (north, east, down)."""
        return self.slowness[self.structure.source.layer_at(depth)]

    def delay(self, subevent: Subevent, first_depth: float) -> Floats:
        """The delay (s) to give `leaving`, for a subevent's time and place."""
        nearer = self.horizontal_slowness(subevent.depth) @ [subevent.north, subevent.east]
        return subevent.time - nearer + self.waves.descent(first_depth)

    def spectra(self, subevents: Sequence[Subevent]) -> Complexes:
        """The sum over `subevents`: records × frequencies."""
        total = np.zeros_like(self._path)
        for each in subevents:
            waves = self.leaving(each.depth, self.delay(each, subevents[0].depth))
            weights = each.moment * self.excitation(each.depth, each.mechanism.tensor())
            if each.rupture is None:
                total += (weights @ waves)[:, 0] * each.pulse(self.omega)
            else:
                slowness = self.slowness_at(each.depth)
                pulses = each.rupture.spectra(each.mechanism, slowness, self.omega)
                total += (weights @ (waves * pulses))[:, 0]
        return total
