"""What located earthquakes mean, what they rest on and what is in doubt, in sentences."""

import numpy as np
import pandas as pd

from seiscore._words import listed, plural
from seiscore.methods.earthquakes.error_model import SOURCES
from seiscore.methods.earthquakes.located import Located
from seiscore.methods.earthquakes.weights import BLUNDER
from seiscore.observations.earthquake_picks import WAVES
from seiscore.units import format_number

# km. At this distance a flat earth delays a wave along the Moho by about 0.2 s.
_FLAT_ENOUGH = 300.0
# With fewer picks to spare, the residuals say little about the size of the model's error.
_FEWEST_SPARE = 100
# Fewer do not put a station in doubt.
_FEWEST_BLUNDERS = 4


def _extent(km: float) -> str:
    if not np.isfinite(km):
        return "unbounded"
    return f"±{format_number(km, 2)} km" if km >= 0.1 else f"±{format_number(1000 * km, 2)} m"


def answer(result: Located) -> str:
    events, table = result.events, result.events.uncertainty()
    across, scale = table["ellipse_major_km"].median(), events.confidence_scale(1)
    words = (
        f"{plural(len(events), 'event')} located in the {result.stage} from "
        f"{result.picks_used:,} picks, with an RMS of {result.rms:.3f} s"
    )
    if blunders := int(result.is_blunder.sum()):
        words += f" ({result.rms_without_blunders:.3f} s without {plural(blunders, 'blunder')})"
    formal = "formal " * (result.calibration is None)
    held = not result.network.free[:, 2].any()
    down = f" and {_extent(scale * table['depth_error_km'].median())} in depth"
    words += f". The median {formal}95% error is {_extent(across)} across"
    words += ", with the depths held" if held else down
    if len(events) > 1 and (result.calibration or result.relocation):
        east, north, depth = (
            table[f"relative_{axis}_error_km"] for axis in ("east", "north", "depth")
        )
        across = events.confidence_scale(2) * np.nanmedian(np.maximum(east, north))
        how = (
            "the relative error after double differences"
            if result.relocation
            else "that relative to neighbouring events"
        )
        words += f"; {how} is {_extent(across)}"
        words += f" and {_extent(scale * depth.median())}" * (not held)
    return words + "."


def about_event(result: Located, row: int) -> str:
    events = result.events
    north, east, depth = events.latitude[row], events.longitude[row], events.depth[row]
    place = f"{north:.4f}°, {east:.4f}°, {depth:.2f} km deep"
    words = f"{events.id[row]}: {str(events.time[row])[:22].replace('T', ' ')} UTC, {place}."
    if result.poorly_constrained[row]:
        low, high = np.quantile(result.cloud(row)[:, 2], [0.025, 0.975])
        return f"{words} Poorly constrained: 95% of its cloud is {low:.1f} to {high:.1f} km deep."
    whole, relative = (
        " × ".join(
            format_number(events.confidence_scale(3) * variance**0.5, 2)
            for variance in np.linalg.eigvalsh(each[row, :3, :3])[::-1]
            if variance > 1e-14
        )
        for each in (result.covariance, result.relative_covariance)
    )
    among = f", or {relative} km relative to its neighbours" * (relative != whole)
    return words + f" The semi-axes of its 95% ellipsoid are {whole} km{among}." * bool(whole)


def about_origins(result: Located) -> list[str]:
    """How far the events lie from the origins in the file of picks."""
    moved = (result.fit.hypocentres - result.network.origins)[:, :3]
    if not (given := np.isfinite(moved).all(axis=1) & result.network.free[:, 0]).any():
        return []
    moved, covariance = moved[given], result.covariance[given, :3, :3]
    squared = np.einsum("ei,eij,ej->e", moved, np.linalg.pinv(covariance), moved)
    inside, down = (
        np.mean(squared <= result.events.confidence_scale(3) ** 2),
        np.median(moved[:, 2]),
    )
    words = (
        f"These locations lie a median {np.median(np.hypot(*moved.T[:2])):.2f} km across from the "
        f"origins in the file and {abs(down):.2f} km {'deeper' if down > 0 else 'shallower'}; "
        f"{inside:.0%} of those origins are within the 95% regions."
    )
    return [
        words + " The model, or the level from which depth counts, may differ." * bool(inside < 0.5)
    ]


def about_stations(result: Located) -> list[str]:
    """The stations at which most picks are blunders."""
    network = result.network
    wrong = network.used & result.is_blunder
    picks, blunders = (
        np.bincount(network.station[rays], minlength=len(network.position))
        for rays in (network.used, wrong)
    )
    suspects = np.flatnonzero((2 * blunders > picks) & (blunders >= _FEWEST_BLUNDERS))
    if not len(suspects):
        return []
    late = pd.Series(result.fit.residual[wrong]).groupby(network.station[wrong]).median()
    names = (f"{network.stations.code[at]} ({late[at]:+.2f} s)" for at in suspects)
    return [
        f"Most picks are blunders at {plural(len(suspects), 'station')}: {listed(names, 3)}. "
        "Check the clock, the position and the name of each."
    ]


def doubts(result: Located) -> list[str]:
    """What was set aside, chosen or left in doubt."""
    network, notes, depth = result.network, list(result.remarks), result.fit.hypocentres[:, 2]
    free, limited = network.free[:, 2], np.isfinite(network.low[:, 2])
    on_top = (np.abs(depth[:, None] - result.medium.kinks) < 5e-4).any(axis=1)
    mirrored = free & limited & (network.low[:, 2] == network.position[:, 2].min())
    for marked, words in (
        (result.fit.at_ceiling & ~limited, "held at the surface, above which the picks would go"),
        (result.fit.at_ceiling & limited, "held at the least depth allowed"),
        (free & (depth >= network.high[:, 2]), "held at the greatest depth allowed"),
        (
            free & on_top & ~result.fit.at_ceiling,
            "on a layer's top, where the best fit tends to stick",
        ),
        (
            mirrored,
            "kept below the sensors, which are all deep; a mirror image above them may fit too",
        ),
        (~network.free.all(axis=1), "held at a given depth, epicentre or origin"),
        (
            result.poorly_constrained,
            "poorly constrained, for which a probability cloud is the better guide",
        ),
        (result.events.gap > 180, "outside the network, with a gap over 180°"),
        (network.counts == network.unknowns, "with no picks to spare, and so no check on them"),
    ):
        if marked.any():
            names = listed(network.event_id[marked], 3)
            notes.append(f"{plural(int(marked.sum()), 'event')} {words} ({names}).")
    if (farthest := result.distance[network.used].max()) > _FLAT_ENOUGH:
        notes.append(
            f"Stations up to {farthest:.0f} km away were used, where the earth is not quite "
            "flat. To leave them out, set --max-distance."
        )
    if (saved := result.settings.calibration) is not None and (
        new := saved.match(network) < 0
    ).any():
        names = listed(network.stations.code[new], 3)
        notes.append(f"The calibration has no terms for stations that are new or moved ({names}).")
    if result.relocation is not None:
        notes += result.relocation.pairs.notes
    return [*network.notes(), *notes, *network.picks.notes, *network.stations.notes]


def about_errors(result: Located) -> str:
    """What the error regions allow for."""
    if (calibration := result.calibration) is None:
        if result.reference_station is None:
            return "The 95% ellipsoids are linearised, and take the velocities as right."
        return (
            "The 95% ellipsoids are linearised, and include the errors of the 1-D velocities and "
            "corrections, but not lateral changes, nor what other starts would show."
        )
    sizes = dict(zip(SOURCES, calibration.errors.amplitudes, strict=True))
    layering, shallow = sizes["change with depth"], sizes["near-surface structure"]
    across = calibration.errors.lateral
    source = f"as learned from the residuals of {plural(calibration.events, 'event')}"
    if calibration.spare < _FEWEST_SPARE:
        source = "which is mostly assumed, since there are too few picks to learn it from"
    return (
        f"The 95% regions allow for errors in the velocities, with standard deviations of "
        f"{layering:.1%} with depth, {across:.1%} from place to place and {shallow:.1%} near the "
        f"surface, {source}. The residuals are those left by the learned delays."
    )


def assumed(result: Located) -> list[str]:
    network = result.network
    typical = " and ".join(
        f"{np.median(result.errors.sigma[rays]):.2g} s for {name}"
        for wave, name in enumerate(WAVES)
        if (rays := network.used & (network.wave == wave)).any()
    )
    sentences = [
        "Picks are first arrivals in a flat, isotropic earth; depth is below sea level.",
        f"A pick's residual is expected to scatter by {typical} ({result.errors.origin}).",
        f"Picks over {BLUNDER:g} errors off are blunders, and have almost no weight.",
        about_errors(result),
    ]
    if len(result.model.depth) > 1 and not len(result.medium.kinks):
        sentences.append(
            "The velocities change linearly between the model's rows. For constant layers, head "
            "its first column 'top' and not 'depth'."
        )
    if result.reference_station is not None:
        sentences.append(f"Station corrections are relative to {result.reference_station}.")
    if result.volume is not None:
        sentences.append(result.volume.choices)
    if result.relocation is not None and (result.relocation.pairs.kind >= 2).any():
        sentences.append(
            "Unless a file gave their differences, picks were differenced between each event and "
            f"its nearest neighbours within {result.relocation.separation:.3g} km."
        )
    return sentences
