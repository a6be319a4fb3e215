"""A fitted section in words: the result, its assumptions, and what should give its reader pause."""

import numpy as np

from seiscore._words import count_picks, plural
from seiscore.methods.refractors.misfit import DEPTH_SHARE
from seiscore.methods.refractors.search import fastest_rock
from seiscore.methods.refractors.solution import Solution
from seiscore.units import format_number, round_figures

_ROUNDING = 1e-7


def sentence(fit: Solution) -> str:
    units, table = fit.picks.units, fit.to_dataframe(fit.middle)

    def value(number: float, error: float, unit: str, scale: float = units.per_km) -> str:
        if not np.isfinite(error):
            return "an unresolved " + ("velocity" if unit == units.velocity else "depth")
        if error <= 1e-5 * abs(number):
            return f"{format_number(number * scale, 4)} {unit}"
        places = max(-int(np.floor(np.log10(error * scale / 2))), 0)
        return f"{number * scale:,.{places}f} ± {error * scale:,.{places}f} {unit}"

    parts = []
    for index, layer in enumerate(table.to_dict("records")):
        part = value(layer["velocity"], layer["velocity_error"], units.velocity)
        if index:
            part += f" from {value(layer['depth'], layer['depth_error'], units.length)}"
        parts.append(part)
    place = f"Under x = {units.format_length(fit.middle)}: " if len(table) > 1 else ""
    picks = count_picks(len(fit.search.breaks))
    return f"{place}{', then '.join(parts)}. RMS {rms_text(fit, fit.rms)} on {picks}."


def rms_text(fit: Solution, rms: float, digits: int = 3) -> str:
    """What is left of exact times is the arithmetic's rounding, and reads as 0."""
    exact = rms < _ROUNDING * fit.search.breaks.time.max()
    return fit.picks.units.format_time(0.0 if exact else rms, digits)


def assumptions(fit: Solution) -> list[str]:
    shape = "planes that may dip along the line" if fit.unknowns.dipping else "horizontal planes"
    source = "the picks' errors" if fit.errors_stated else "the scatter of the residuals"
    return [
        f"Layers are uniform, each faster than the one above, and meet at {shape}.",
        "Each pick is the direct wave or a head wave.",
        f"Error bars are one standard deviation, from {source}, for this number of layers.",
        "Error bars grow with any misfit beyond the picks' noise. Where residuals run together, a "
        f"depth's error includes the relief that they imply, and up to {DEPTH_SHARE:.0%} of the "
        "depth for velocities that planes get wrong.",
        "A slow layer gives no head wave; one would put everything under it shallower than fitted.",
    ]


def hidden_layer_notes(fit: Solution) -> list[str]:
    units = fit.picks.units
    return [
        f"A hidden layer of {units.format_velocity(round_figures(found.velocity, 2))}, "
        f"{units.format_length(found.thickness, 2)} thick, would give no first arrival and put "
        f"layer {found.layer} at {units.format_length(found.depth)} instead of "
        f"{units.format_length(found.fitted_depth)}."
        for found in fit.hidden
        if found.thickness > 0
    ]


def count_note(fit: Solution) -> str:
    search = fit.search
    tried = ", ".join(f"{n}: {rms_text(fit, rms, 2)}" for n, rms in search.misfits.items())
    return f"The picks suggest {plural(search.suggested, 'layer')} (RMS with {tried})."


def warnings(fit: Solution) -> list[str]:
    found = [
        *fit.picks.doubts(),
        *_about_misfit(fit),
        *_about_picks(fit),
        *_about_layers(fit),
        *_about_directions(fit),
    ]
    if fit.search.dip_held and len(fit.layers) > 1:
        found.insert(
            0,
            "One shot recorded to one side cannot tell dip from velocity, so the dips are "
            "unresolved and held at zero, and the velocities are apparent. Add a reversed shot.",
        )
    if fit.state.stop and not fit.state.converged:
        found.append(f"The fit had not settled when {fit.state.stop}.")
    return found


def _about_misfit(fit: Solution) -> list[str]:
    breaks, state = fit.search.breaks, fit.state
    if not state.stop or fit.error_factor == 1:
        return []
    if fit.errors_stated and state.fits_errors is False:
        found = (
            f"The misfit is outside the picks' errors (χ² {format_number(state.chi2)} for "
            f"{count_picks(len(breaks))})"
        )
    else:
        found = "Neighbouring residuals run together"
    found += ", so the error bars have been widened."
    if not fit.unknowns.dipping and np.ptp(breaks.spread.gather):
        found += " Try dipping interfaces."
    if fit.correlation:
        found += (
            " Uniform layers between planes do not describe this ground: the layered section "
            "(“Depth to rock”) follows irregular interfaces, with a narrower band."
        )
    return [found]


def _about_picks(fit: Solution) -> list[str]:
    found, search = [], fit.search
    if len(search.rejected):
        first = fit.picks.describe(search.rejected[0])
        found.append(f"Set aside {count_picks(len(search.rejected))} as outliers, first {first}.")
    along = np.take_along_axis(fit.waves.length, fit.waves.layer[:, None], axis=1)[:, 0]
    if short := np.count_nonzero((along < 0) & (search.breaks.held(len(fit.layers)) > 0)):
        found.append(
            f"The head wave does not reach {count_picks(int(short))} labelled with it, inside its "
            "critical distance; check the labels."
        )
    return found


def _about_directions(fit: Solution) -> list[str]:
    """A reversed line may still show a refractor one way only, where it thins to a hidden layer."""
    if not fit.unknowns.dipping:
        return []
    way = np.sign(np.diff(fit.search.breaks.spread.x)[:, 0])
    return [
        f"Layer {layer + 1} arrives first only towards {'+' if ways[0] > 0 else '−'}x, so its "
        "velocity trades with its dip, and with the depths and dips below. Add a shot that "
        "records it the other way, or closer geophones."
        for layer in range(1, len(fit.layers))
        if len(ways := np.unique(way[fit.waves.layer == layer])) == 1
        and np.isinf(fit.state.errors[layer])
    ]


def _about_layers(fit: Solution) -> list[str]:
    found, unknowns, layers = [], fit.unknowns, fit.layers
    for layer, seen in enumerate(fit.picks_per_layer, start=1):
        if not seen:
            found.append(
                f"No pick arrives by layer {layer}: it is hidden or absent, and its velocity and "
                "the depths from there down are unresolved. Try fewer layers."
            )
        elif layer > 1 and seen <= 2 + unknowns.dipping:
            found.append(f"Layer {layer} rests on only {count_picks(seen)}.")
    for layer in np.flatnonzero(layers.velocity > fastest_rock(fit.search.breaks)).tolist():
        found.append(
            f"No rock at this depth is as fast as layer {layer + 1}. Its velocity is only "
            "apparent, as when an interface rises away from the shots."
        )
    thickness = unknowns.thickness(fit.state.parameters)
    for side, index in np.argwhere(thickness[: 1 + unknowns.dipping, 1:] <= 0):
        place = f" at the {('left', 'right')[side]} end" if unknowns.dipping else ""
        found.append(f"Layer {index + 2} thins to nothing{place}; its interfaces may not cross.")
    x, z = unknowns.ground
    if len(layers) > 1 and (bare := x[layers.depth_at(x)[0] <= z]).size:
        found.append(
            f"Layer 2 reaches the ground at {len(bare)} of {len(x)} stations, from x = "
            f"{fit.picks.units.format_length(bare[0])}; planes may not suit this line."
        )
    return found
