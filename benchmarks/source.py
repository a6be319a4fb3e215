"""Three subevents from 28 long-period records, with no starting model."""

import resource

from benchmarks.timing import median_seconds, report
from seiscore import read_model
from seiscore.examples.source import BORREGO_T_STAR, HALF_SPACE, borrego_recordings
from seiscore.methods.source import SourceSettings, invert_source, prepare_waves


def main() -> None:
    recordings, model = borrego_recordings(), read_model("ak135")
    settings = SourceSettings(subevents=3, crust=HALF_SPACE, t_star=BORREGO_T_STAR, resamples=0)

    def invert():
        return invert_source(prepare_waves(recordings, model), settings)

    misfit = invert().misfit
    seconds = median_seconds(invert, repeats=3, warm_up=False)
    report(
        "Source: three subevents from 28 raw records",
        f"{seconds:.1f} s, to a misfit of {misfit:.3f}",
        "under 5 s",
        seconds < 5 and misfit < 0.01,
    )
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    report("Source: peak memory", f"{megabytes:.0f} MB", "under 500 MB", megabytes < 500)


if __name__ == "__main__":
    main()
