"""The layered section on a line of 48 geophones and on one ten times as long, in CPU time."""

import resource
import statistics
import time
from collections.abc import Callable
from functools import partial

from benchmarks.timing import report
from dashboard.pages.section import SectionPage
from seiscore import Picks
from seiscore.examples.sections import known_section
from seiscore.methods.section import layered_section
from seiscore.methods.tomography import refraction_tomography


def cpu(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def solve(picks: Picks) -> float:
    return cpu(lambda: layered_section(picks).to_dict())


def main() -> None:
    lines = [known_section(kind, 900).picks for kind in ("channel", "water-table", "weathering")]
    solve(lines[0])
    refraction_tomography(lines[0], max_iterations=1)
    spent, peer = [solve(picks) for picks in lines], cpu(lambda: refraction_tomography(lines[0]))
    measured = f"{min(spent):.1f} to {max(spent):.1f} s; a tomogram of the first takes {peer:.1f} s"
    report(f"{len(lines[0])} picks with the band, three earths", measured, "2 s", max(spent) <= 2)

    long = known_section("channel", 900, spreads=10).picks
    ratio, peak = solve(long) / spent[0], resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    measured = f"{ratio:.1f} times the time; the whole process peaks at {peak:.2f} GB"
    case = f"{len(long):,} picks on ten overlapping spreads"
    report(case, measured, "15 times, and 1 GB", ratio <= 15 and peak < 1)

    page = SectionPage(picks=lines[1], velocity=2.5)
    _ = page.sidebar, page.main
    changes = {
        "velocity": [2.0 + step / 10 for step in range(9)],
        "boreholes": [((0.02 + step / 100, 0.015),) for step in range(9)],
    }
    for name, values in changes.items():
        each = 1e3 * statistics.median(cpu(partial(setattr, page, name, v)) for v in values)
        report(
            f"The page follows its {name}, plots included", f"{each:.0f} ms", "100 ms", each <= 100
        )


if __name__ == "__main__":
    main()
