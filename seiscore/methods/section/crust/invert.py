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

# The most picks and steps for level layers, for the first rough section, and for the last.
_LEVEL = (300, 14)
_STAGES = ((1500, 16), (6000, 24))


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
        given, unknowns = None, _unknowns_from_picks(profile)
    else:
        corners = np.concatenate([nodes for nodes, _ in start.lists])
        # The stations stand on the ground, which therefore stays where it is.
        held = len(start.lists) if settings.trace_only else 3 * profile.at_sea
        given = Given(start, profile.columns(profile.column_width, corners), held)
        unknowns = given.unknowns(profile.ground(given.x), profile.reach, profile.curved)
    result = partial(Crust, picks, settings, given)
    stages = _STAGES if len(unknowns) and len(profile.rows) > _STAGES[0][0] else _STAGES[1:]
    fit, planned, done = None, sum(steps for _, steps in stages), 0
    for most, steps in stages:
        fit = first_fit(profile, unknowns, profile.thinned(most), fit)
        for step, fit in enumerate(improve(fit, steps if len(unknowns) else 0)):  # noqa: B020
            yield result(fit, (done + step) / planned)
        done += steps
    assert fit is not None
    yield result(fit if len(unknowns) else replace(fit, converged=True), 1.0)


def _unknowns_from_picks(profile: Profile) -> Unknowns:
    """Layers that vary about the best of several stacks of level ones."""
    form, (most, steps) = Form(profile), _LEVEL
    coarse = profile.columns(max(profile.reach / 30, profile.spacing))
    # Each phase has an equal say, or the commonest would set the depths of the others.
    spread, each = profile.thinned(10 * most), max(most // len(profile.rays), 20)
    phases = (spread[profile.phase[spread] == index] for index in range(len(profile.rays)))
    rows = np.concatenate([own[:: 1 + len(own) // each] for own in phases])
    rivals = []
    for guess in form.guesses():
        *_, fit = improve(first_fit(profile, form.level(guess, coarse), rows), steps)
        rivals.append((fit.misfit, fitted_stack(guess, fit.values)))
    stack = min(rivals, key=lambda rival: rival[0])[1]
    return form.varying(stack, profile.columns(profile.column_width))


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
