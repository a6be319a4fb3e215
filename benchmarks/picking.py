"""The Pick page on one gather of 1,000 traces of 2,000 samples: server time per gesture."""

import numpy as np

from benchmarks.timing import median_seconds, report
from dashboard.pages.pick import PickPage
from seiscore.methods.picking import pick_first_breaks
from seiscore.observations import Seismograms


def large_gather() -> Seismograms:
    offset = np.linspace(0.005, 2, 1000)
    onset = np.minimum(offset / 1.2, offset / 3 + 0.15)
    cycles = 30 * np.maximum(0.001 * np.arange(2000) - onset[:, None], 0)
    noise = np.random.default_rng(0).normal(0, 0.02, cycles.shape)
    return Seismograms(np.sin(2 * np.pi * cycles) * np.exp(-cycles) + noise, 0.001, 0, offset)


def main() -> None:
    gather = large_gather()
    seconds = median_seconds(lambda: pick_first_breaks(gather), 3)
    report("Picking it", f"{seconds:.2f} s", "under 5 s", seconds < 5)
    page = PickPage(records=gather)

    def turn_gain() -> None:
        page.settings.gain.value += 1

    for image in (False, True):
        page.settings.image.value = image
        seconds = median_seconds(turn_gain)
        case = f"Gain, as {'an image' if image else 'wiggles'}"
        report(case, f"{1e3 * seconds:.0f} ms", "under 300 ms", seconds < 0.3)
    seconds = median_seconds(lambda: page.click(500, 0.5))
    report("Correcting a pick", f"{1e3 * seconds:.0f} ms", "under 100 ms", seconds < 0.1)


if __name__ == "__main__":
    main()
