"""CPU time and memory of the source inversion, from raw records and with no starting model."""

import resource
import time

from benchmarks.timing import report
from seiscore.examples import is_available
from seiscore.examples import source as example
from seiscore.methods.source import find_source, invert_slip

ILLAPEL = "illapel-2015-teleseismic"


def timed(work, *given, **settings):
    start = time.process_time()
    return work(*given, **settings), time.process_time() - start


def main() -> None:
    recordings = example.borrego_recordings()
    known = {"crust": example.HALF_SPACE, "t_star": example.BORREGO_T_STAR}
    find_source(recordings, subevents=1, resamples=0, **known)
    result, seconds = timed(find_source, recordings, subevents=3, **known)
    report(
        "Source, three subevents and their ranges from 28 records",
        f"{seconds:.1f} s of CPU, to a misfit of {result.misfit:.3f}",
        "under 5 s",
        seconds < 5 and result.misfit < 0.01,
    )
    if is_available(ILLAPEL):
        result, searching = timed(find_source, example.field_recordings(ILLAPEL))
        _, seconds = timed(invert_slip, result)
        report(
            "Slip for Illapel, on both nodal planes",
            f"{seconds:.1f} s of CPU, after {searching:.1f} s for the subevents and their ranges",
            "30 s",
            seconds + searching < 30,
        )
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    report("Source, peak memory", f"{megabytes:.0f} MB", "under 500 MB", megabytes < 500)


if __name__ == "__main__":
    main()
