"""Speed and memory of synthetic seismograms and of the waveform inversion, on one thread."""

import resource
import time
from collections.abc import Callable
from functools import partial
from itertools import product

import numpy as np

from benchmarks.timing import report
from seiscore.examples import waveforms as examples
from seiscore.forward.signals import Wavelet
from seiscore.forward.synthetics import Layers, Pulse, synthetic_seismograms
from seiscore.forward.synthetics.ray import step_response
from seiscore.methods.waveforms import invert_waveforms
from tests.forward.wavenumber import primaries

RANGES = examples.TRANSITION_RANGES
STARTS = RANGES / 8.1 + 7.4


def least_seconds(*works: Callable[[], object], repeats: int = 15) -> list[float]:
    """The least processor time of each, taken in turn so that a busy spell slows all alike."""
    spans = np.empty((repeats + 1, len(works)))
    for row, (column, work) in product(range(repeats + 1), enumerate(works)):
        start = time.process_time()
        work()
        spans[row, column] = time.process_time() - start
    return spans[1:].min(axis=0).tolist()


def transition() -> None:
    layers, pulse = examples.crust_mantle(), Pulse(Wavelet.ricker(5))
    window = {"start": STARTS, "duration": 2, "interval": 0.004}
    rays = partial(synthetic_seismograms, layers, RANGES, pulse, **window)
    integral = partial(primaries, layers, RANGES, 5, STARTS, 500, 0.004)
    converged = integral(period=11, highest=5, wrap=1e-6)

    def error(samples: np.ndarray) -> float:
        return float(np.linalg.norm(samples - converged) / np.linalg.norm(converged))

    # The integral gets the cheapest of these settings that is as accurate as the rays.
    own = error(rays().samples)
    settings = sorted(product((4.8, 5.2, 5.6, 8), (3, 3.2, 3.4, 4)), key=lambda s: s[0] * s[1] ** 2)
    peer = next(p for s in settings if error((p := partial(integral, *s))()) <= own)
    exact, approximate, slow = least_seconds(rays, partial(rays, method="mfm"), peer, repeats=8)
    measured = (
        f"{slow / exact:.0f} times as fast ({1e3 * exact:.1f} ms with an error of {own:.2%}, "
        f"against {1e3 * slow:.0f} ms with {error(peer()):.2%})"
    )
    case = "Crust-mantle transition, 6 traces"
    report(f"{case}: Cagniard against a NumPy integral", measured, "20 times", slow > 20 * exact)
    report(f"{case}: Cagniard", f"{1e3 * exact / 6:.2f} ms a trace", "1 ms", exact < 0.006)
    ratio = exact / approximate
    report(f"{case}: MFM against Cagniard", f"{ratio:.1f} times as fast", "3 times", ratio >= 3)


def whole_space() -> None:
    layers = Layers.from_model(examples.whole_space(), 25 * np.arange(95), spherical=True)
    step = partial(step_response, layers, 70, 1208, 0.1, 400)
    exact, approximate = least_seconds(step, partial(step, "mfm"))
    measured = f"{exact / approximate:.0f} times as fast ({1e3 * approximate:.2f} ms a trace)"
    case = "Uniform sphere, 94 layers: MFM against Cagniard"
    report(case, measured, "10 times", exact > 10 * approximate)


def inversion() -> None:
    records, start = examples.transition_records(multiples=False), examples.crust_mantle(4.5, 3)
    known = {"wavelet": Wavelet.ricker(5), "method": "cagniard", "free": range(5, 11)}
    invert = partial(invert_waveforms, records, start, **known)
    works = (partial(invert, stages=1, bracket=False, time_weight=0), invert)
    cases = ("one start in the full band", "three starts in three bands")
    for case, seconds in zip(cases, least_seconds(*works, repeats=2), strict=True):
        report(f"Recovering the transition, {case}", f"{seconds:.2f} s", "1 s", seconds < 1)
    invert_waveforms(examples.transition_records(multiples=True), start)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    case = "Peak memory, after also solving for the wavelet with multiples"
    report(case, f"{megabytes:.0f} MB", "500 MB", megabytes < 500)


def main() -> None:
    transition()
    whole_space()
    inversion()


if __name__ == "__main__":
    main()
