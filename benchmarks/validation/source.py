"""Sources against Global CMT, and against synthetic earthquakes of known source."""

from dataclasses import replace

import numpy as np

from benchmarks.timing import report
from seiscore import read_model
from seiscore.earth.mechanism import Mechanism, kagan_angle, scalar_moment
from seiscore.examples import field_files, is_available
from seiscore.examples import source as example
from seiscore.forward.signals import PoleZero
from seiscore.forward.teleseismic.subevent import Subevent
from seiscore.io.teleseismic import parse_recordings
from seiscore.methods.source import Selection, SourceSettings, invert_source, prepare_waves

QUICK = SourceSettings(resamples=0)
BROADBAND = PoleZero((-0.037 + 0.037j, -0.037 - 0.037j), (0, 0, 0))
# The name, the greatest rotation allowed, and the depths allowed.
FIELD = (("virginia-2011-teleseismic", 30, (3, 8)), ("illapel-2015-teleseismic", 25, None))
TRIALS = 12


def solve(recordings, selection=None, origin=None):
    """The result, and its rotation from and moment over the tensor that came with the records."""
    result = invert_source(prepare_waves(recordings, read_model("ak135"), origin, selection), QUICK)
    rotation = kagan_angle(result.mechanism, Mechanism.from_tensor(recordings.catalogue))
    return result, rotation, result.moment / scalar_moment(recordings.catalogue)


def field_events():
    for name, most, depths in FIELD:
        if not is_available(name):
            print(f"Source, {name}: skipped; run 'seiscore fetch {name}'")
            continue
        recordings = parse_recordings({k: v.read_bytes() for k, v in field_files(name).items()})
        result, rotation, ratio = solve(recordings)
        low, high = result.waves.band
        cases = {"defaults, developed on these records": (result, rotation, ratio)}
        for words, band in (("halved", (low, high / 2)), ("doubled", (low, 2 * high))):
            cases[f"highest frequency {words}"] = solve(recordings, Selection(band=band))
        for words, (result, rotation, ratio) in cases.items():
            report(
                f"Source, {name} against Global CMT ({words})",
                f"{rotation:.0f}°, {ratio:.2f} times the moment, {result.depth:.1f} km, "
                f"correlation {1 - result.misfit:.2f}, subevents: {len(result.subevents)}",
                f"{most}°, a factor 1.5" + (", {}-{} km".format(*depths) if depths else ""),
                rotation <= most
                and 1 / 1.5 < ratio < 1.5
                and (not depths or depths[0] <= result.depth <= depths[1]),
            )


def random_earthquake(seed):
    """Mw 5.6-7.8 at 8-15 stations with delays. Every other one has a second, unlike, shock."""
    random = np.random.default_rng(seed)
    moment, depth = 10 ** (1.5 * random.uniform(5.6, 7.8) + 9.1), random.uniform(4, 20)
    duration = 4.5e-6 * moment ** (1 / 3) * random.uniform(0.6, 1.6)
    angles = random.uniform([0, 10, -180], [360, 90, 180], (2, 3))
    shocks = [Subevent(*angles[0], depth, 0.35 * duration, 0.65 * duration, moment)]
    if seed % 2:
        size, time = moment * random.uniform(0.3, 1.5), duration * random.uniform(1, 2)
        shocks.append(Subevent(*angles[1], 0.8 * depth, 0.3 * duration, 0.4 * duration, size, time))
    places = random.uniform([0, 31], [360, 89], (random.integers(8, 16), 2))
    stations = [(str(k), *place, phase) for k, place in enumerate(places) for phase in ("P", "SH")]
    origin = replace(example.BORREGO_ORIGIN, depth=depth)
    recordings = example.synthetic_recordings(
        shocks, origin, stations, t_star=(1, 4), seed=seed, instrument=BROADBAND
    )
    delays = random.normal(size=len(places))
    channels = tuple(
        replace(
            each,
            start=each.start
            + delays[int(each.code.split(".")[1])] * (1 if each.is_vertical else 2.5),
        )
        for each in recordings.channels
    )
    return replace(recordings, channels=channels), replace(
        origin, depth=max(1, depth + 5 * random.normal())
    )


def random_events():
    good = []
    for seed in range(1000, 1000 + TRIALS):
        recordings, origin = random_earthquake(seed)
        _, rotation, ratio = solve(recordings, origin=origin)
        good.append(rotation < 15 and 1 / 1.3 < ratio < 1.3)
    for words, found, spare in (("one shock", good[::2], 0), ("two unlike shocks", good[1::2], 1)):
        report(
            f"Source, random synthetic earthquakes of {words}, within 15° and a factor 1.3",
            f"{sum(found)} of {len(found)}",
            f"{len(found) - spare}",
            sum(found) >= len(found) - spare,
        )


def main() -> None:
    field_events()
    random_events()


if __name__ == "__main__":
    main()
