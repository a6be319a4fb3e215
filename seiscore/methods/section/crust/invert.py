"""From labelled picks to a layered section, with a start or without one."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from seiscore.errors import InputError
from seiscore.io.rayinvr_model import RayinvrSection
from seiscore.methods.section.crust.fit import first_fit, improve
from seiscore.methods.section.crust.free import Form, fitted_stack
from seiscore.methods.section.crust.given import Given
from seiscore.methods.section.crust.profile import Profile, build_profile
from seiscore.methods.section.crust.result import Crust
from seiscore.methods.section.crust.unknowns import Unknowns
from seiscore.methods.section.settings import SectionSettings
from seiscore.observations import Picks

# The most picks and steps for level layers, and the most picks for a rough section and the last.
_LEVEL = (300, 14)
_ROUGH, _MOST_PICKS, _STEPS = 1500, 6000, 24
# The next start is tried if a phase scatters by this many errors, or, where picks are few and it
# costs little, if the excess is that of a χ² above about 1.2.
_WIDEST_SCATTER, _GOOD = 2.5, 0.58
_MOST_RIVALS = 3


def is_for_crust(picks: Picks, start: RayinvrSection | None, settings: SectionSettings) -> bool:
    """Whether more is asked for than first arrivals on land can give."""
    moho = picks.phase is not None and "PmP" in picks.phase
    return start is not None or bool(
        settings.phases or settings.sea_floor or settings.trace_only or moho
    )


def iterate_crust(
    picks: Picks, start: RayinvrSection | None, settings: SectionSettings
) -> Iterator[Crust]:
    """The section after each step. Only the last is compared with every pick."""
    _check(start, settings)
    profile = build_profile(picks, start, settings)
    if start is None:
        given, rivals = None, _unknowns_from_picks(profile)
    else:
        corners = np.concatenate([nodes for nodes, _ in start.lists])
        # The stations stand on the ground, which therefore stays where it is.
        held = len(start.lists) if settings.trace_only else 3 * profile.at_sea
        given = Given(start, profile.columns(profile.column_width, corners), held)
        rivals = [given.unknowns(profile.ground(given.x), profile.reach, profile.curved)]
    result = partial(Crust, picks, settings, given)
    fit = first_fit(profile, rivals[0], profile.thinned(_ROUGH if len(rivals[0]) else _MOST_PICKS))
    if not len(rivals[0]):
        yield result(replace(fit, converged=True), 1.0)
        return
    rows, many, tried = fit.arrivals.rows, len(profile.rows) > _ROUGH, []
    for number, unknowns in enumerate(rivals):
        first = first_fit(profile, unknowns, rows) if number else fit
        for step, fit in enumerate(improve(first, _STEPS)):
            yield result(fit, 0.5 * (1 - 0.5 ** (number + step / _STEPS)))
        tried.append(fit)
        scatter = (fit.noise / profile.errors[rows]).max()
        if scatter < _WIDEST_SCATTER and (many or fit.excess < _GOOD):
            break
    fit = min(tried, key=lambda each: each.excess)
    if many or not fit.converged:
        first = first_fit(profile, fit.unknowns, profile.thinned(_MOST_PICKS), fit)
        for step, fit in enumerate(improve(first, _STEPS)):
            yield result(fit, 0.5 + 0.5 * step / _STEPS)
    yield result(fit, 1.0)


def _unknowns_from_picks(profile: Profile) -> list[Unknowns]:
    """Layers that vary about each of the best few stacks of level ones."""
    form, (most, steps) = Form(profile), _LEVEL
    coarse = profile.columns(max(profile.reach / 30, profile.spacing))
    # Each phase has an equal say, or the commonest would set the depths of the others.
    spread, each = profile.thinned(10 * most), max(most // len(profile.rays), 20)
    phases = (spread[profile.phase[spread] == index] for index in range(len(profile.rays)))
    rows = np.concatenate([own[:: 1 + len(own) // each] for own in phases])
    stacks = {}
    for guess in form.guesses():
        *_, fit = improve(first_fit(profile, form.level(guess, coarse), rows), steps)
        stacks[round(fit.misfit, 2)] = fitted_stack(guess, fit.values)
    x = profile.columns(profile.column_width)
    return [form.varying(stacks[misfit], x) for misfit in sorted(stacks)[:_MOST_RIVALS]]


def _check(start: RayinvrSection | None, settings: SectionSettings) -> None:
    if start is not None and not isinstance(start, RayinvrSection):
        raise InputError("the start must be a model from read_rayinvr_model")
    if settings.trace_only and start is None:
        raise InputError("there is no start to trace: give a v.in file")
    if settings.boreholes or settings.known_velocities:
        raise InputError(
            "boreholes and known velocities apply only to first arrivals; with phases, fix what "
            "is known in the nodes of a starting model"
        )
