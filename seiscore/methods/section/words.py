"""A section in sentences."""

from collections.abc import Callable

import numpy as np

from seiscore._words import count_picks, plural
from seiscore.methods.section.bands import Effect
from seiscore.methods.section.rivals import CONTRADICTED, layer_labels
from seiscore.methods.section.solution import Solution

# A fit is poor if its errors are this part of a typical time, or its outliers of the picks.
_POOR = 0.12
# A band with one side this many times the other is not given as ± its half-width.
_LOPSIDED = 2.0


def answer_name(found: Solution) -> str:
    if velocity := found.settings.velocity:
        return found.picks.units.format_velocity(velocity)
    return f"top of layer {found.layers}"


def sentence(found: Solution) -> str:
    units, band = found.picks.units, found.answer
    length, known = units.format_length, np.isfinite(band.depth)
    rms = units.format_time(found.rms, 2)
    fit = f"The section fits {count_picks(found.picks_used)} to {rms} RMS"
    if 0 < (blunders := int(found.outliers.sum())) < found.picks_used:
        rest = units.format_time(float(np.sqrt(np.mean(found.residuals[~found.outliers] ** 2))), 2)
        fit += f" ({rest} without {plural(blunders, 'blunder')})"
    fit += "."
    if found.settings.velocity:
        subject = f"The ground first reaches {answer_name(found)} at a depth of"
        absent = f"The rays meet no ground as fast as {answer_name(found)}, so it has no depth."
    else:
        speed = np.median(found.bands.layered.fit.section.top[-1, found.layout.inside])
        subject = f"The deepest of {found.layers} layers, at about "
        subject += f"{units.format_velocity(round(speed, 2))}, begins at a depth of"
        absent = "The picks show no refractor, so it has no depth. Longer offsets would see deeper."
    if not known.any():
        return f"{absent} {fit}"
    depths = f"{length(band.depth[known].min(), 2)} to {length(band.depth[known].max(), 2)}"
    where = "" if known.all() else f" under {known.sum()} of the {len(known)} geophones"
    width = f"is ±{length(band.half_width, 2)} on average"
    closed = np.isfinite(band.high)
    above, below = (np.abs(edge[closed] - band.depth[closed]) for edge in (band.low, band.high))
    if max(above.sum(), below.sum()) > _LOPSIDED * min(above.sum(), below.sum()):
        width = f"reaches {length(above.mean(), 2)} above that and {length(below.mean(), 2)} below"
        width += ", on average"
    if (open_ended := int(np.isinf(band.high[known]).sum())) == known.sum():
        width = "has no lower edge"
    elif open_ended:
        geophones = plural(open_ended, "geophone")
        width = f"has no lower edge under {geophones}, and elsewhere {width}"
    return f"{subject} {depths}{where}. The 90% band {width}. {fit}"


def warnings(found: Solution) -> list[str]:
    """What must be read beside the answer."""
    rivals, said = found.rivals, []
    if (
        np.median(found.best.deviation) > _POOR * np.median(found.layout.picks.time)
        or found.outliers.mean() > _POOR
    ):
        said.append(
            "No section explains these picks, so do not rely on its depths. Check the positions, "
            "the units and the picks."
        )
    if (codes := found.picks.phase) is not None and set(codes) - set(codes[found.rows]):
        said.append(
            f"Only first arrivals were fitted, {found.picks_used:,} of the {len(codes):,} picks. "
            "To fit the other phases too, give each code its ray with --phase, as in 3=PmP."
        )
    if not found.reversed:
        lack = "There is only one shot" if len(found.layout.shots) == 1 else "No shot is reversed"
        said.append(
            f"{lack}, so a dip cannot be told from a change of velocity, and the band is wide. "
            "Record the same geophones from beyond the other end of the spread."
        )
    if found.too_far(0):
        said.append(
            "No geophone is close enough to a shot to measure the velocity of the topsoil. If that "
            "is slower than the nearest picks suggest, or if all the picks are late, every "
            "depth is less."
        )
    if not found.settings.velocity and rivals.drawn(found.settings.layers).graded:
        midway = np.median(found.bands.layered.midway(found.layers - 1))
        said.append(
            "Velocity that rises steadily with depth fits the picks better than sharp interfaces "
            "do, so these depths only mark where the ground reaches about "
            f"{found.picks.units.format_velocity(round(midway, 1))}. Name the velocity that you "
            "count as rock."
        )
    if rivals.other_floors and not (found.settings.velocity or found.settings.layers):
        other = max(rivals.other_floors, key=lambda member: member.score)
        depth = found.picks.units.format_length(other.floor, 2)
        said.append(
            f"Another section, of {other.name}, fits about as well and puts the deepest at about "
            f"{depth}, so the band is wide. Name a velocity, the number of layers or a borehole."
        )
    if found.best.evidence < rivals.best().fit.evidence - CONTRADICTED:
        said.append(
            f"The picks contradict {found.layers} layers: a section with {rivals.best().name} fits "
            "them much better. The band is widened for that."
        )
    said += [effect_sentence(found, each) for each in found.bands.effects if each.contradicts]
    return said + [each for each in found.layout.line.warnings if "one shot" not in each]


def unseen_sentence(found: Solution, brief: bool = False) -> list[str]:
    if (unseen := found.unseen) is None:
        return []
    length = found.picks.units.format_length
    speed = found.picks.units.format_velocity(round(unseen.velocity, 2))
    if brief:
        return [
            f"A thin layer that gives no first arrival could put interface {unseen.interface} "
            f"up to {length(unseen.deeper, 2)} deeper, and a slow one "
            f"{length(unseen.shallower, 2)} shallower. The band allows for neither."
        ]
    return [
        "The band does not allow for layers that give no first arrival. "
        f"Up to {length(unseen.thickness, 2)} of ground at {speed} "
        f"could lie unseen on interface {unseen.interface}, and put it {length(unseen.deeper, 2)} "
        "deeper. If a quarter of the cover were a buried layer with two thirds of its velocity, "
        f"it would be {length(unseen.shallower, 2)} shallower. A borehole settles both."
    ]


def effect_sentence(found: Solution, effect: Effect) -> str:
    units, length = found.picks.units, found.picks.units.format_length
    show: Callable[..., str] = units.format_velocity if effect.kind == "velocity" else length
    if effect.kind == "layers":
        fact = f"Allowing only {effect.row[0]} layers"
    elif effect.kind == "velocity":
        fact = f"The velocity of {show(effect.row[1])} in layer {effect.row[0]:g}"
    else:
        fact = f"The depth of {length(effect.row[1])} in the borehole at {length(effect.row[0])}"
    if effect.contradicts:
        low, high = effect.expected
        allowed = f"{show(low, 2)} to {show(high, 2)}" if high < np.inf else f"over {show(low, 2)}"
        outcome = (
            "The band passes through it, and widens elsewhere" if effect.used else "It is not used"
        )
        return (
            f"{fact} contradicts the picks, which allow {allowed}. {outcome}. Check it, and look "
            "for a boulder, or for a thin or slow layer."
        )
    if not effect.used:
        return f"{fact} is not used, because no ray reaches what it found."
    if np.isinf(effect.before + effect.after):
        return f"{fact} is used."
    if length(effect.before, 2) == length(effect.after, 2):
        return f"{fact} is used, and leaves the band at ±{length(effect.after, 2)} on average."
    verb = "narrows" if effect.after <= effect.before else "widens"
    return f"{fact} {verb} the band from ±{length(effect.before, 2)} to ±{length(effect.after, 2)}."


def advice(found: Solution) -> list[str]:
    if not np.isfinite(found.depth).any():
        return []
    return [
        f"One more {what} would help most at {found.picks.units.format_length(x)}, narrowing the "
        f"band by about {gain:.0%}."
        if gain >= 0.03
        else f"One more {what} would hardly narrow the band; it would help most at "
        f"{found.picks.units.format_length(x)}."
        for what, (x, gain) in (("borehole", found.next_borehole), ("shot", found.next_shot))
    ]


def suspects(found: Solution) -> list[str]:
    """Late triggers and blunders, by name."""
    units, late = found.picks.units, found.late_shots

    def off_by(seconds: float) -> str:
        return f"{units.format_time(abs(seconds), 2)} {'late' if seconds > 0 else 'early'}"

    said = [
        f"Every pick of the shot at {units.format_length(x, 5)} is about {off_by(shift)}, as when "
        f"the trigger fires {'early' if shift > 0 else 'late'}. The fit allows for it."
        for x, shift in zip(found.layout.shots[late], found.triggers[late], strict=True)
    ]
    worst = sorted(np.flatnonzero(found.outliers), key=lambda row: -abs(found.residuals[row]))
    return said + [
        f"The time of {found.picks.describe(found.rows[row])} is {off_by(found.residuals[row])}. "
        "It has almost no weight."
        for row in worst
    ]


def assumptions(found: Solution) -> list[str]:
    weights: dict[str, float] = {}
    for member, weight in zip(found.rivals.members, found.bands.weights, strict=True):
        weights[member.name] = weights.get(member.name, 0) + weight
    ranked = sorted(weights.items(), key=lambda each: -each[1])
    rivals = "; ".join(f"{name}, {weight:.0%}" for name, weight in ranked if weight >= 0.005)
    return [
        "Depths are measured straight down from the ground, and the band holds each with a "
        "probability of 90%. The ground does not change across the line.",
        "Velocity rises with depth, and every layer gives first arrivals somewhere on the line.",
        f"The band pools rival sections, each weighed by how well it explains the data: {rivals}.",
        f"{100 * found.model_error:.2g}% of each depth is added to its standard deviation, for "
        "ground that layers cannot represent.",
    ]


def notes(found: Solution) -> list[str]:
    units, layout = found.picks.units, found.layout
    noise = units.format_time(float(np.median(found.best.deviation)), 2)
    said = [*found.picks.notes, *layout.line.remarks]
    said.append(f"The fit takes a typical pick's error to be {noise}.")
    if layout.picks.stated_errors(found.settings.error) is None:
        scatter = units.format_time(layout.scatter, 2)
        said.append(
            f"The picks have no errors, so χ² is measured against their scatter, {scatter}."
        )
    if any(member.labelled for member in found.rivals.members):
        followed = found.bands.layered.labelled
        said.append(
            "The interfaces follow the file's layer labels."
            if followed
            else "The file's layer labels are not followed, because another section fits better."
        )
    elif layout.picks.layer is not None and layer_labels(layout) is None:
        said.append("The layer labels are not used: they must be whole numbers from 1 to 6.")
    if (check := found.classical) is None:
        said.append(
            "There are no plus-minus or GRM depths. They need a forward and a reverse shot whose "
            "arrivals from the refractor reach each other's place."
        )
    else:
        said.append(
            f"Plus-minus and GRM depths are for interface {found.refractor}, with "
            f"{units.format_velocity(check.refractor)} below it, "
            f"{units.format_velocity(check.cover)} "
            f"above it on average, and XY = {units.format_length(check.xy)}."
        )
    return said
