"""Receivers over layers: their arrival times, and their response by either method."""

from typing import NamedTuple

import numpy as np

from seiscore import limits
from seiscore._arrays import Floats, Ints
from seiscore.forward.signals import Complexes
from seiscore.forward.synthetics import binning
from seiscore.forward.synthetics.binning import NO_LAYERS
from seiscore.forward.synthetics.layers import Layers
from seiscore.forward.synthetics.pulse import Pulse
from seiscore.forward.synthetics.reflectivity import reflectivity_spectra, reflectivity_terms
from seiscore.forward.synthetics.spectra import TimeGrid, ray_spectra

# Traces × layers²; about half a minute by Cagniard-de Hoop.
MAX_RAY_WORK = 20_000_000


class Response(NamedTuple):
    """`earth[trace, 0]` is the impulse response on `grid`; further columns are its derivatives."""

    grid: TimeGrid
    earth: Complexes
    pulse: Complexes


class Survey:
    """`onsets[trace, ray]` and each trace's `first` arrival are in s. `methods` is per ray."""

    def __init__(self, layers: Layers, offsets: Floats, methods: Ints) -> None:
        limits.check_count(len(offsets) * len(layers) ** 2, MAX_RAY_WORK, "traces × layers²")
        self._ranges, focusing = layers.ranges(offsets)
        self._focusing = focusing[:, None, None]
        self._stack, self._methods = binning.stack_of(layers), methods
        self._times = binning.ray_times(self._stack, self._ranges)
        self.onsets = self._times[..., 2]
        self.first: Floats = self.onsets[:, methods != binning.SKIPPED].min(axis=1)

    def by_rays(
        self, start: Floats, end: Floats, interval: float, pulse: Pulse, free: Ints = NO_LAYERS
    ) -> Response:
        """The primaries between `start` and `end` (s), with derivatives by `free` thicknesses."""
        grid = self._from_heard(start, end, interval, pulse)
        earth = ray_spectra(self._stack, self._ranges, self._times, self._methods, grid, free)
        return Response(grid, earth * self._focusing, pulse.spectrum(grid.omega))

    def each_ray(self, start: float, interval: float, count: int, pulse: Pulse) -> Floats:
        """[ray, sample]: what each ray adds to the first trace; nothing if it is skipped."""
        begin, end = np.array([start]), np.array([start + count * interval])
        grid = self._from_heard(begin, end, interval, pulse)
        earth = np.zeros((1, len(self._methods), len(grid.omega)), dtype=complex)
        for ray in np.flatnonzero(self.onsets[0] < grid.end[0]):
            alone = self._methods * (np.arange(len(self._methods)) == ray)
            earth[0, ray] = ray_spectra(self._stack, self._ranges[:1], self._times, alone, grid)[
                0, 0
            ]
        return grid.traces(earth * pulse.spectrum(grid.omega), begin, count)[0] * self._focusing[0]

    def _from_heard(self, start: Floats, end: Floats, interval: float, pulse: Pulse) -> TimeGrid:
        """A grid that reaches back to whichever arrivals still ring at `start`."""
        heard = np.clip(self.first[: len(start)], start - pulse.memory - (end - start), start)
        return TimeGrid.covering(heard, end, interval, pulse)

    def by_reflectivity(
        self,
        start: Floats,
        end: Floats,
        interval: float,
        pulse: Pulse,
        free: Ints = NO_LAYERS,
        *,
        multiples: bool = True,
        free_surface: bool = False,
    ) -> Response:
        grid, spectrum = self._from_first(start, end, interval, pulse)
        earth = reflectivity_spectra(
            self._stack, self._ranges, grid, spectrum, free, multiples, free_surface
        )
        return Response(grid, earth * self._focusing, spectrum)

    def reflectivity_terms(self, start: Floats, end: Floats, interval: float, pulse: Pulse) -> int:
        """The work in `by_reflectivity`: frequencies × wavenumbers × layers."""
        grid, spectrum = self._from_first(start, end, interval, pulse)
        return reflectivity_terms(self._stack, self._ranges, grid, spectrum)

    def _from_first(
        self, start: Floats, end: Floats, interval: float, pulse: Pulse
    ) -> tuple[TimeGrid, Complexes]:
        # An arrival before the grid would wrap round into it, amplified.
        earliest = np.minimum(start, self.first)
        grid = TimeGrid.covering(earliest, end, interval, pulse, from_shot=True)
        return grid, pulse.spectrum(grid.omega)
