"""Which gather is shown, and how."""

from dataclasses import dataclass

import numpy as np

from dashboard.frame.controls import Offer
from seiscore._arrays import Floats
from seiscore.methods.picking import FirstBreaks
from seiscore.plots.pick import MOST_WIGGLES, gather_title, time_shown
from seiscore.settings import Settings, setting

_SHOWN = "Filters the traces on show, and not the picks. 0 is no filter."


@dataclass(frozen=True, eq=False)
class PickView(Settings):
    shot: float | None = setting(None, "Shot", "The gather on show.", unit="km")
    removing: bool = setting(False, "Remove picks", "Clicks and drags then remove picks.")
    guides: bool = setting(
        True, "Guides", "Draw neighbouring shots, reciprocal times and the fitted section's times."
    )
    shaded: bool | None = setting(None, "Image", "Shades in place of wiggles, for many traces.")
    gain: float = setting(
        4.0, "Gain", "Each trace is scaled to its own peak, times this.", above=0, span=(1, 40)
    )
    window: float | None = setting(
        None, "Time shown", "How much of the record is drawn.", unit="s", above=0
    )
    reduction_velocity: float | None = setting(
        None,
        "Reduction velocity",
        "Offset over this velocity is subtracted from time, so that its waves lie level.",
        unit="km/s",
        above=0,
    )
    shown_low_cut: float = setting(0.0, "Low cut on show", _SHOWN, unit="Hz", least=0)
    shown_high_cut: float = setting(0.0, "High cut on show", _SHOWN, unit="Hz", least=0)


def gather_places(breaks: FirstBreaks) -> Floats:
    """The position (km) of each gather. A repeated shot's is a micrometre on, to tell it apart."""
    places = breaks.survey.positions[breaks.survey.by_receiver][[g[0] for g in breaks.gathers]]
    return places + 1e-9 * (np.arange(len(places)) - np.searchsorted(places, places))


def offers(
    breaks: FirstBreaks, number: int, shot: float | None, velocity: float | None
) -> dict[str, Offer]:
    """The controls' ranges for these gathers, with gather `number` on show for `shot`."""
    records, places = breaks.records, gather_places(breaks).tolist()
    titles = {gather_title(breaks, each): place for each, place in enumerate(places)}
    # The setting may be unset, or lie between gathers after their geometry has changed.
    titles[list(titles)[number]] = shot
    window, nyquist = time_shown(breaks, velocity), 0.5 / records.interval
    speed = (records.offset.max() or 1.0) / time_shown(breaks)
    return {
        "shot": Offer(options=titles),
        "shaded": Offer(chosen=len(breaks.gathers[number]) > MOST_WIGGLES),
        "window": Offer(chosen=window, span=(window / 5, 5 * window)),
        "reduction_velocity": Offer(
            chosen=breaks.settings.reduced_by or 1.5 * speed,
            span=(speed / 4, 4 * speed),
            unit="°/s" if records.in_degrees else None,
        ),
        "shown_low_cut": Offer(span=(0, nyquist / 20)),
        "shown_high_cut": Offer(span=(0, nyquist / 2)),
    }
