"""Automatic first breaks beside the published picks of both Refrapy lines.

The picker's constants were chosen with these two lines in view, so other data may do worse.
"""

import numpy as np

from benchmarks.timing import report
from seiscore.examples import field_files, field_picks
from seiscore.io.records import parse_records
from seiscore.methods.picking import pick_first_breaks


def compare(name: str) -> None:
    files = {place: path.read_bytes() for place, path in field_files(f"{name}-gathers").items()}
    ours, theirs = (
        picks.to_dataframe().round(7).set_index(["shot_x", "receiver_x"])
        for picks in (pick_first_breaks(parse_records(files)), field_picks(name))
    )
    both = ours.join(theirs["time"].rename("published"), how="inner")
    apart = (both["time"] - both["published"]).abs().fillna(np.inf)
    median, close = 1e3 * apart.median(), (apart < 0.003).mean()
    report(f"{name}, median difference", f"{median:.2f} ms", "under 1 ms", median < 1)
    measured = (
        f"{close:.0%} of {len(both)} picks; {(apart < 2 * both['error']).mean():.0%} are within "
        "twice our stated error"
    )
    report(f"{name}, within 3 ms", measured, "90%", close >= 0.9)


def main() -> None:
    compare("refrapy-field1")
    compare("refrapy-field2")


if __name__ == "__main__":
    main()
