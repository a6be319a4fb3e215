"""Sources against Global CMT, and against synthetic earthquakes in other earths."""

from itertools import count, islice

import numpy as np

from benchmarks.timing import report
from benchmarks.validation._earthquakes import random_earthquake
from seiscore.earth.mechanism import Mechanism, kagan_angle, scalar_moment
from seiscore.errors import InputError
from seiscore.examples import is_available
from seiscore.examples.source import field_recordings
from seiscore.methods.source import find_source
from seiscore.methods.source.words import grave_warnings

# The search was developed on the seeds below 54, the ranges on those and 1000-1099, and the choice
# of plane on 2000-3999. Each pair is a first seed and a number of earthquakes.
FITTED, UNSEEN = (1000, 100), (5000, 100)
KINDS = "unseen earthquakes", "earthquakes that the ranges were fitted to"
VIRGINIA, ILLAPEL = "virginia-2011-teleseismic", "illapel-2015-teleseismic"
SLIP_SEED, SLIP_TRIALS, LARGE = 4000, 12, 10 ** (1.5 * 7.5 + 9.1)


def field_events():
    for name in (VIRGINIA, ILLAPEL):
        if not is_available(name):
            print(f"Source, {name}: skipped; run 'seiscore fetch {name}'")
            continue
        result = find_source(field_recordings(name), slip=name == ILLAPEL)
        other = result.catalogue
        report(
            f"Source, {name} against Global CMT (developed on these records)",
            f"{other.rotation:.1f}° away, with a 90% range of {result.mechanism_error:.1f}°; "
            f"{other.moment_ratio:.2f} times the moment; {result.depth:.1f} km",
            "within a range of at most 30°",
            other.rotation <= result.mechanism_error <= 30,
        )
        if result.slip is not None:
            peak, ratio = result.slip.peak, result.slip.moment / result.moment * other.moment_ratio
            report(
                f"Slip, {name} (developed on these records)",
                f"{ratio:.2f} times Global CMT's moment; {peak['slip']:.1f} m at most, "
                f"{peak['north']:.0f} km north and {peak['depth']:.0f} km deep",
                "a factor 1.3; north of the hypocentre and above its 22 km",
                1 / 1.3 < ratio < 1.3 and peak["north"] > 0 and peak["depth"] < 22,
            )


def trial(seed):
    """Each quantity's truth, estimate and range; None if the records are lost in noise."""
    recordings, truth = random_earthquake(seed)
    try:
        result = find_source(recordings)
    except InputError as error:
        if "at least 3 usable records" not in str(error):
            raise
        return None
    spread = result.spread()
    turn = kagan_angle(result.mechanism, Mechanism.from_tensor(truth.tensor))
    return {
        "mechanism": (turn, 0, *spread["rotation"]),
        "depth": (truth.depth, result.depth, *spread["depth"]),
        "moment": np.log([scalar_moment(truth.tensor), result.moment, *spread["moment"]]),
        "duration": np.log([truth.duration, result.duration, *spread["duration"]]),
        "long": truth.long,
        "warned": bool(grave_warnings(result)),
    }


def score(trials, kind):
    which = f"{len(trials)} {kind}"
    long, warned = (np.array([each[key] for each in trials]) for key in ("long", "warned"))
    sizes = {"mechanism": "{:.1f}°".format, "depth": "{:.1f} km".format}
    for name in ("mechanism", "depth", "moment", "duration"):
        true, found, low, high = np.array([each[name] for each in trials]).T
        held, reach = (low <= true) & (true <= high), (high - low) / (1 + (name != "mechanism"))
        written = sizes.get(name, lambda size: f"a factor {np.exp(size):.2f}")
        report(
            f"Source, 90% range of {name} on {which}",
            f"holds {held.mean():.0%} ({held[long].mean():.0%} of the {long.sum()} long ruptures); "
            f"median reach {written(np.median(reach))}, median error "
            f"{written(np.median(np.abs(true - found)))}",
            "85-95%",
            0.85 <= held.mean() <= 0.95,
        )
    turns = np.array([each["mechanism"][0] for each in trials])
    report(
        f"Source, median error of mechanism on {which}",
        f"{np.median(turns):.1f}°",
        "12°",
        np.median(turns) <= 12,
    )
    report(
        f"Source, mechanisms more than 45° wrong among {which}",
        f"{np.sum(turns > 45)}, of which {np.sum((turns > 45) & ~warned)} without a warning; "
        f"{warned.sum()} of all {len(trials)} have such a warning",
        "none without a warning",
        not np.any((turns > 45) & ~warned),
    )


def slip_on_one_plane():
    made = (random_earthquake(seed) for seed in count(SLIP_SEED) if seed % 3)
    large = (each for each in made if scalar_moment(each[1].tensor) > LARGE)
    rows = []
    for recordings, truth in islice(large, SLIP_TRIALS):
        slip = find_source(recordings, slip=True, resamples=0).slip
        table = slip.to_dataframe()
        place = np.average(table[["north (km)", "east (km)"]], 0, table["moment (N m)"])
        normal, other = (abs(each @ truth.normal) for each in slip.fault.plane.vectors())
        ratio, error = slip.moment / scalar_moment(truth.tensor), np.hypot(*place - truth.place)
        rows.append((slip.chosen, normal > other, ratio, error, np.hypot(*truth.place)))
    chosen, right, ratios, errors, distances = np.array(rows).T
    report(
        f"Slip, {SLIP_TRIALS} synthetic earthquakes above Mw 7.5",
        f"the records choose a plane for {chosen.sum():.0f}, and rightly for {chosen @ right:.0f}; "
        f"{ratios.min():.2f}-{ratios.max():.2f} times the moment; centroids a median "
        f"{np.median(distances):.0f} km from the epicentre are found within a median "
        f"{np.median(errors):.0f} km",
        "no wrong plane chosen",
        chosen.sum() == chosen @ right,
    )


def main() -> None:
    field_events()
    for (first, number), kind in zip((UNSEEN, FITTED), KINDS, strict=True):
        score(list(islice(filter(None, map(trial, count(first))), number)), kind)
    slip_on_one_plane()


if __name__ == "__main__":
    main()
