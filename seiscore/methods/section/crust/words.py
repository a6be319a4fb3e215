"""A section of labelled phases, in sentences."""

import numpy as np

from seiscore._words import count_picks
from seiscore.methods.section.crust.phases import HEAD, REFLECTED, REFRACTED, Ray
from seiscore.methods.section.crust.solution import PhaseFit, Solution
from seiscore.solvers.robust import robust_spread

# A phase is doubted if its χ² passes the first of these, and the second times that of the others.
_POOR, _WORSE = 3.0, 3.0
_HOPELESS, _OUT_OF_RANGE = 100.0, 0.3
_PICKS_TRIED = 60


def interface_name(crust: Solution, interface: int) -> str:
    if interface == crust.profile.moho:
        return "Moho"
    return "sea floor" if interface == 1 and crust.profile.at_sea else f"base of layer {interface}"


def answer_name(crust: Solution) -> str:
    if velocity := crust.settings.velocity:
        return f"depth to {crust.picks.units.format_velocity(velocity)}"
    return interface_name(crust, crust.target) if crust.target else "depth"


def sentence(crust: Solution) -> str:
    units, length = crust.picks.units, crust.picks.units.format_length
    fit = (
        f"{count_picks(crust.picks_used)} to {units.format_time(crust.rms, 2)} RMS "
        f"(χ² = {crust.chi2_per_datum:.2f} per pick)"
    )
    if crust.given and crust.only_traced:
        return f"{crust.given.start.name} was traced and not changed. It fits {fit}."
    fit = f"The section fits {fit}."
    if not (crust.settings.velocity or crust.target):
        return f"These phases show no interface. {fit}"
    # Along the whole line, since the receivers may leave a gap over its deepest part.
    along = crust.contour if crust.settings.velocity else crust.boundaries[crust.target - 1]
    touched = crust.reflecting(crust.target, along.x) & (not crust.settings.velocity)
    known = touched if touched.any() else np.isfinite(along.depth)
    if not known.any():
        return f"No ray reaches the {answer_name(crust)}. {fit}"
    depth, x = along.depth[known], along.x[known]
    below = "sea level" if crust.profile.at_sea else "the ground"
    half = float(np.median(along.high[known] - along.low[known])) / 2
    band = f"typically ± {length(half, 2)} (90%)" if np.isfinite(half) else "with no lower limit"
    where = f"Where reflections touch it, between x = {length(x[0])} and {length(x[-1])}, the"
    return (
        f"{where if touched.any() else 'The'} {answer_name(crust)} is {_range(crust, depth)} "
        f"below {below}, {band if half else 'as the start fixes it'}. {fit}"
    )


def _range(crust: Solution, depth: np.ndarray) -> str:
    ends = map(crust.picks.units.format_length, (depth.min(), depth.max()))
    return " to ".join(dict.fromkeys(ends))


def warnings(crust: Solution) -> list[str]:
    """What the misfits say against the mapping of the phases, or against the model."""
    found = crust.profile.picks.doubts()
    if crust.done < 1:
        return found
    doubts = [_doubt(crust, index, phase) for index, phase in enumerate(crust.phases)]
    found += filter(None, doubts)
    if crust.chi2_per_datum > _POOR and not any(doubts):
        wider = "" if crust.only_traced else " The bands were widened to match the residuals."
        found.append(
            "The picks are fitted much less closely than their errors allow. The errors may be "
            "too small, some picks may be blunders, a phase may have the wrong ray, or the model "
            f"may be too simple.{wider}"
        )
    if crust.target and not (crust.only_traced or crust.settings.velocity):
        found += _unreflected(crust)
    return found


def _unreflected(crust: Solution) -> list[str]:
    solid = range(1 + crust.profile.at_sea, crust.target + 1)
    reflectors = [number for number in solid if crust.reflecting(number, crust.x).any()]
    if crust.target in reflectors or not solid:
        return []
    said = (
        f"No reflection touches the {answer_name(crust)}, so its depth rests on refractions and on "
        "the velocities assumed above it."
    )
    if reflectors:
        number = reflectors[-1]
        depth = crust.interfaces[number - 1].depth[crust.reflecting(number, crust.x)]
        said += (
            f" The deepest reflector is the {interface_name(crust, number)}, at "
            f"{_range(crust, depth)}."
        )
    return [said]


def _doubt(crust: Solution, index: int, phase: PhaseFit) -> str:
    named = f"Phase {phase.code}, as ray {phase.rays},"
    if lost := phase.picks - phase.traced:
        return (
            f"{named} cannot join the shot and receiver of {count_picks(lost)}, "
            "since one of them lies below that layer. They were set aside."
        )
    profile, fit = crust.profile, crust.fit
    # Robust, so that a few blunders do not put a whole phase in doubt.
    scaled = np.nan_to_num(crust.residuals) / profile.errors
    typical = [robust_spread(scaled[profile.phase == k]) ** 2 for k in range(len(crust.phases))]
    own, mine = typical.pop(index), profile.phase[fit.arrivals.rows] == index
    beyond = float(fit.out_of_range[mine].mean()) if mine.any() else 0.0
    if (
        profile.at_sea
        and own > _HOPELESS
        and profile.rays[phase.code][-1] <= Ray(1, REFLECTED)
        and "first" not in phase.rays
    ):
        return f"{named} stays in the water, and does not fit. The rock begins with layer 2."
    if own > max(_POOR, _WORSE * np.median(typical or [np.inf])):
        fault = f"is fitted far worse than most others (χ² = {phase.chi2:.3g})"
    elif beyond > _OUT_OF_RANGE:
        fault = f"has {beyond:.0%} of its picks at offsets where that ray cannot arrive"
    else:
        return ""
    return f"{named} {fault}. It may be mapped to the wrong ray.{_better_ray(crust, index)}"


def _better_ray(crust: Solution, index: int) -> str:
    profile = crust.profile
    rows = np.flatnonzero(profile.phase == index)
    rows = rows[:: 1 + len(rows) // _PICKS_TRIED]
    rays = [
        Ray(layer, kind)
        for layer in range(1, crust.layers + 1)
        for kind in (REFRACTED, REFLECTED, HEAD)
    ]
    misses = {
        ray: float(
            np.median(
                np.nan_to_num(
                    np.abs(profile.picks.time[rows] - crust.trace(rows, ray).times), nan=np.inf
                )
            )
        )
        for ray in rays[:-2]
    }
    best = min(misses, key=misses.__getitem__)
    if misses[best] >= np.median(np.abs(crust.residuals[rows])) / 2:
        return ""
    return f" In this section, ray {best} fits it better."


def assumptions(crust: Solution) -> list[str]:
    profile, given = crust.profile, crust.given
    said = [
        "The earth does not change across the line, and each pick is the ray that its code names.",
        "The earth's curvature is allowed for." if profile.curved else "The earth is flat.",
    ]
    if profile.water:
        speed = crust.picks.units.format_velocity(profile.water)
        said.append(f"Layer 1 is water of {speed}, with a known floor. Depths are below sea level.")
    if crust.only_traced:
        return [*said, "The start was only traced, so there are no bands."]
    if given:
        said.append(
            f"Only the {len(crust.fit.values)} free nodes of {given.start.name} below the ground "
            "were fitted. The bands take its other nodes, and the lines between nodes, as exact."
        )
    return [
        *said,
        "Interfaces and velocities vary smoothly along the line, by amounts learnt from the picks. "
        "Where no ray passes, the section and its bands show only that assumption.",
        f"Each depth's standard deviation includes {crust.model_error:.1%} of the depth, for rock "
        "that layers cannot represent.",
    ]


def notes(crust: Solution) -> list[str]:
    profile, said = crust.profile, list(crust.profile.notes)
    if (fitted := len(crust.fit.arrivals.rows)) < len(profile.rows) and not crust.only_traced:
        said.append(
            f"The fit used {fitted:,} picks, spread evenly over the phases and stations, since "
            "close neighbours share their errors. The final misfits are those of every pick."
        )
    if crust.named[-1] > crust.layers:
        bases = ", ".join(map(str, crust.named[1:]))
        said.append(
            "Some layers are divided, so that their gradients can change with depth. In v.in, "
            f"rayinvr counts each part as a layer, so the bases of the {crust.layers} layers here "
            f"are those of its layers {bases}. Read back as a start, the file keeps the numbers "
            "used here."
        )
    if profile.curved and crust.given is None:
        said.append(
            "The v.in file is the flattened section, which gives the same times in rayinvr."
        )
    return said
