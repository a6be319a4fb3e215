"""Error bars on earths that the models cannot represent: their coverage, and their width.

The uneven earths have about 0.2 km of relief on their interfaces, patches of 1 to 3% in velocity,
and gradients or delays under the stations; each is from a third to twice as uneven as that. Seeds
below 60 were used in development. To measure one method, give its name and a first seed.
"""

import sys
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

import seiscore
from benchmarks.timing import report
from benchmarks.validation.uneven_earths import UnevenLayers, smooth_noise
from seiscore import Model, Picks
from seiscore.examples.broken_curves import visible_arrivals
from seiscore.examples.joint import JOINT_EXAMPLES
from seiscore.examples.waveforms import with_noise
from seiscore.forward.flat_layers import FlatLayers, Survey
from seiscore.forward.signals import Wavelet
from seiscore.forward.synthetics import Layers, Pulse, synthetic_seismograms
from seiscore.methods.flat_layers import invert_flat_layers
from seiscore.methods.joint import joint_inversion
from seiscore.methods.reflectors import invert_reflector
from seiscore.methods.waveforms import invert_waveforms
from seiscore.methods.waveguide import invert_waveguides

# The name, miss, error and formal error of each quantity, and whether the residuals failed.
Trial = tuple[list[tuple[str, float, float, float]], bool]
NOISE = 0.01


def layers(random: np.random.Generator, uneven: float) -> Trial:
    thickness, vp = random.uniform(8, 16, 2), np.array([5.6, 6.4, 7.6]) * random.uniform(0.97, 1.03)
    x = np.arange(-10, 170.1, 0.5)
    earth = UnevenLayers.around(x, np.cumsum(thickness)[:, None] + 0 * x, vp, uneven, random)
    spreads = {"R1": (2, 41, 2), "R2": (4, 81, 4), "H1": (70, 131, 6), "H2": (100, 161, 6)}
    offsets = {name: np.arange(*spread, dtype=float) for name, spread in spreads.items()}
    phase = np.concatenate([[name] * len(each) for name, each in offsets.items()])
    offset = np.concatenate(list(offsets.values()))
    time = np.concatenate([earth.times(name, 0.0, each) for name, each in offsets.items()])
    mean = FlatLayers(np.diff(earth.mean_depths(), prepend=0), earth.mean_velocities()).completed()
    survey = Survey(phase, offset, 3)
    lossy = replace(mean, q=random.uniform(500, 2000, 3)) if uneven else mean
    focusing = [smooth_noise((len(each),), 3, random) for each in offsets.values()]
    noise = 0.05 * random.normal(size=len(time)) + 0.1 * uneven * np.concatenate(focusing)
    amplitude = survey.amplitudes(lossy, 5.0, True) * np.exp(noise)
    time += NOISE * random.normal(size=len(time))
    picks = Picks(offset, time, np.full(len(time), NOISE), phase=phase, amplitude=amplitude)
    picks = picks.select(np.isfinite(amplitude))
    fit = invert_flat_layers(picks, mean, amplitude_error=0.05, fixed=["rho1"], frequency=5.0)
    miss = fit.step.parameters - fit.values_in(mean)
    kinds = {"h": "thickness (km)", "vp": "vp (km/s)", "vs": "vs (km/s)", "rho": "density (g/cm³)"}
    rows = zip(fit.unknowns.kind, miss, fit.errors.values(), fit.carried.errors, strict=True)
    scores = [(kinds[kind], *rest) for kind, *rest in rows if kind in kinds and rest[1] > 0]
    return scores, not all(check.passed for check in fit.checks.values())


def reflectors(random: np.random.Generator, uneven: float) -> Trial:
    x, dip = np.arange(-10, 60.1, 0.25), np.tan(np.radians(random.uniform(-8, 8)))
    plane = random.uniform(10, 18) + dip * (x - 25)
    earth = UnevenLayers.around(x, plane[None], np.array([6.0, 7.0]), uneven, random)
    shots, receivers = [0.0, 50.0, 25.0][: random.integers(2, 4)], np.arange(0, 50.1, 2)
    time = np.concatenate([earth.times("R1", shot, receivers) for shot in shots])
    time += NOISE * random.normal(size=len(time))
    places = np.repeat(shots, len(receivers)), np.tile(receivers, len(shots))
    picks = Picks.from_line(*places, time, error=NOISE)
    fit = invert_reflector(picks)
    formal = invert_reflector(picks, fit.reflector, formal_errors=True)
    along, depth, error = fit.outline(0, 5)
    miss = depth - np.interp(along, x, earth.interfaces[0])
    scores = [
        ("depth (km)", *row) for row in zip(miss, error, formal.outline(0, 5)[2], strict=True)
    ]
    speed = fit.reflector.velocity - earth.mean_velocities()[0], fit.errors["v"], formal.errors["v"]
    return [*scores, ("velocity (km/s)", *speed)], not fit.appraisal.check.passed


def joint(random: np.random.Generator, uneven: float) -> Trial:
    """The start is wrong by as much as the spreads say."""
    events = random.uniform([1, 4, -1], [14, 11, 1], (6, 3))
    sensors = np.linspace(-4, 19, 14).round(1)
    example = replace(JOINT_EXAMPLES["layered"], events=events, sensors=tuple(sensors))
    truth, exact, step = example.truth, example.picks(), 0.1
    x, z = np.meshgrid(np.arange(-5, 20.05, step), np.arange(0, 14.05, step), indexing="ij")
    velocity = truth.velocity(x, z) * (1 + 0.03 * uneven * smooth_noise(x.shape, 20, random))
    columns = np.round((sensors + 5) / step).astype(int)
    fields = [seiscore.eikonal(velocity, step, (x + 5, z)) for x, z, _ in events]
    time = np.array([field[columns, 0] for field in fields]) + events[:, 2:]
    time += 0.01 * uneven * random.normal(size=len(sensors))
    picks = replace(exact, time=time.ravel() + NOISE * random.normal(size=time.size))
    start = truth.vector()
    start[: events.size] += 0.5 * random.normal(size=events.size)
    start[events.size :] += np.where(truth.velocity.basis.surface, 0, 0.05) * random.normal(
        size=len(start) - events.size
    )
    fit = joint_inversion(picks, truth.with_vector(start))
    miss, found = (fit.model.vector() - truth.vector())[fit.problem.free], fit.appraisal
    kinds = {"x": "x (km)", "depth": "depth (km)", "time": "origin time (s)"}
    named = fit.problem.kinds[fit.problem.free]
    rows = zip(named, miss, found.standard_deviation, found.formal_deviation, strict=True)
    return [(kinds[kind], *rest) for kind, *rest in rows if kind in kinds], not found.check.passed


def waveforms(random: np.random.Generator, uneven: float) -> Trial:
    """Each trace sees its own thicknesses, and the velocities given are wrong."""
    velocity, thickness = np.array([5.8, 6.5, 7.2, 8.1]), random.uniform(7, 11, 3)
    given = Layers(velocity, 1.74 * velocity**0.25, thickness * random.uniform(0.97, 1.03, 3))
    true_velocity = velocity * (1 + 0.01 * uneven * random.normal(size=4))
    distances, wavelet = np.linspace(50, 130, 6), Wavelet.ricker(1.5)
    relief = 0.15 * uneven * smooth_noise((6, 3), (1, 0), random)
    relief -= relief.mean(axis=0)
    options = {"method": "cagniard", "duration": 8.0, "interval": 0.04}
    traces = [
        synthetic_seismograms(
            Layers(true_velocity, given.density, thickness + change),
            [distance],
            Pulse(wavelet),
            start=[distance / 6.6 - 1],
            **options,
        )
        for distance, change in zip(distances, relief, strict=True)
    ]
    samples, start = (np.concatenate([getattr(t, n) for t in traces]) for n in ("samples", "start"))
    records = type(traces[0])(samples=samples, interval=0.04, offset=distances, start=start)
    noisy = with_noise(records, wavelet, 0.1, int(random.integers(1 << 30)))
    known = {"wavelet": wavelet, "method": "cagniard", "bracket": False, "free": range(1, 4)}
    fit = invert_waveforms(noisy, given, **known)
    table, sums = fit.to_dataframe()[1:], np.tri(3)
    formal = np.diag(sums @ replace(fit.appraisal, check=None).covariance @ sums.T) ** 0.5
    rows = zip(table["depth"] - np.cumsum(thickness), table["depth_error"], formal, strict=True)
    return [("depth (km)", *row) for row in rows], not fit.appraisal.check.passed


def waveguide(random: np.random.Generator, uneven: float) -> list[tuple[bool, bool, float, bool]]:
    """Widened, then formal: bounds hold, one waveguide found, the bounds' width, limits widened."""
    top, thickness, lid, drop = random.uniform([4, 2, 5.2, 0.75], [10, 8, 6.2, 0.93])
    depth = [0, top, top, top + thickness, top + thickness, 45]
    truth = Model(depth, [4.4, lid, drop * lid, drop * lid, lid + random.choice([0, 0.3]), 8.3])
    picks = visible_arrivals(truth, np.arange(3.0, 150, 3), NOISE, int(random.integers(1 << 30)))
    delays = 0.04 * uneven * smooth_noise((len(picks),), random.uniform(0.5, 3), random)
    picks, outcomes = replace(picks, time=picks.time + delays), []
    for formal in (False, True):
        try:
            found = invert_waveguides(picks, min_velocity=0.7 * lid, formal_errors=formal)
        except seiscore.SeiscoreError:
            outcomes.append((False, False, np.nan, False))
            continue
        bounds = found.envelope
        true = truth.depth_reaching(bounds.velocity)
        held = np.allclose(true.clip(bounds.depth_min, bounds.depth_max), true)
        below = found.at([7.0])
        width = below.depth_max[0] - below.depth_min[0]
        outcomes.append((held, len(found.waveguides) == 1, width, found.widening > 1))
        if found.widening == 1 and not formal:
            return outcomes * 2
    return outcomes


def _earths(trial: Callable, count: int, seed: int) -> Iterator[tuple[str, list]]:
    """Earths of the model's form, then ones from a third as uneven as the usual to twice."""
    for case, size in (("of the model's form", 0), ("uneven", 1)):
        generators = map(np.random.default_rng, range(seed, seed + count // (2 - size)))
        yield case, [trial(r, size * np.exp(r.uniform(-1.1, 0.7))) for r in generators]


def error_bars(trial: Callable[..., Trial], count: int, seed: int) -> None:
    for case, trials in _earths(trial, count, seed):
        rows = [row for scores, _ in trials for row in scores]
        warned = sum(flag for _, flag in trials)
        print(f"{trial.__name__}, {len(trials)} earths {case}: {warned} fail the residual tests")
        for name in dict.fromkeys(row[0] for row in rows):
            miss, error, formal = np.abs([row[1:] for row in rows if row[0] == name]).T
            stated = np.isfinite(error)
            share = np.mean(miss[stated] < 1.96 * error[stated])
            measured = (
                f"{share:.0%}, median error {np.median(error):.2g} for a median miss of "
                f"{np.median(miss):.2g}, {np.mean(~stated):.0%} unresolved; formal errors "
                f"{np.mean(miss < 1.96 * formal):.0%} and {np.median(formal):.2g}"
            )
            report(
                f"{trial.__name__}, {case}, 95% intervals of {name}", measured, "85%", share >= 0.85
            )


def bounds(count: int, seed: int) -> None:
    for case, trials in _earths(waveguide, count, seed):
        held, single, width, widened = np.array(trials).T
        measured = "; with formal limits ".join(
            f"{held[k].mean():.0%}, {np.nanmedian(width[k]):.2g} km wide at 7 km/s, one waveguide "
            f"found in {single[k].mean():.0%}"
            for k in (0, 1)
        )
        print(f"waveguide, {len(trials)} earths {case}: {widened[0].sum():.0f} are widened")
        report(f"waveguide, {case}, bounds that hold", measured, "85%", held[0].mean() >= 0.85)


def main(method: str = "", seed: str = "1000", count: str = "60") -> None:
    for trial in (layers, reflectors, joint, waveforms):
        if method in ("", trial.__name__):
            # A reflector's depths all hold or all miss, so its share needs many earths to settle.
            error_bars(trial, int(count) * (7 if trial is reflectors else 1), int(seed))
    if method in ("", "waveguide"):
        bounds(int(count) // 2, int(seed))


if __name__ == "__main__":
    main(*sys.argv[1:])
