"""What a fit of flat layers assumes, in words."""

import numpy as np

from seiscore._arrays import Floats
from seiscore.methods.flat_layers.unknowns import Unknowns

# Past this relative error, the problem is no longer near linear.
_ROUGH = 0.05


def assumptions(
    unknowns: Unknowns, x: Floats, errors: Floats, about_errors: str, masked: int, damping: float
) -> list[str]:
    """For the values `x` of the unknowns, with `masked` amplitudes set aside."""
    options = unknowns.options
    notes = [
        "The layers are flat and uniform, and shots and receivers lie on the surface.",
        about_errors,
    ]
    if len(unknowns.amplitude_rows):
        surface = "with" if options.free_surface else "without"
        source = "is unknown for each shot" if options.source_strength else "is 1 at 1 km"
        notes.append(
            f"Amplitudes are vertical, {surface} the free surface's response, and good to "
            f"{100 * options.amplitude_error:.2g}%. The source's amplitude {source}."
        )
        tone = "" if options.frequency is None else f"The frequency is {options.frequency:g} Hz. "
        notes.append(
            tone + ("Nothing attenuates." if unknowns.layers(x).q is None else "Q attenuates.")
        )
    if masked:
        count = "1 amplitude is" if masked == 1 else f"{masked} amplitudes are"
        notes.append(
            f"{count} not used: of direct waves, near a critical distance, or where a "
            "reflection changes sign."
        )
    if fixed := [n for n, free in zip(unknowns.names, unknowns.free, strict=True) if not free]:
        notes.append(f"Held fixed, and taken as exact in the error bars: {', '.join(fixed)}.")
    loose = np.isfinite(errors) & (errors > _ROUGH * x) & (unknowns.kind != "source")
    if rough := np.array(unknowns.names)[loose].tolist():
        notes.append(f"The error bars of {', '.join(rough)} are too long to be more than rough.")
    if options.prior_values:
        notes.append(f"The error bars rest on the priors for {', '.join(options.prior_values)}.")
    if damping:
        notes.append(
            f"The damping is {damping:.3g} for a change of 10% in each property; error bars "
            "leave out its pull towards the start."
        )
    return notes
