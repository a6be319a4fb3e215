"""The crusts, depths and lags under which a source is fitted."""

from dataclasses import replace

import numpy as np

from seiscore.earth import Model
from seiscore.forward.teleseismic.crust import Crust
from seiscore.forward.teleseismic.synthetics import Structure
from seiscore.methods.source.body_waves import BodyWaves
from seiscore.methods.source.misfit import Comparison
from seiscore.methods.source.settings import SourceSettings
from seiscore.methods.source.unknowns import Freedom
from seiscore.observations.teleseismic import MAX_DEPTH

# km. Layers are followed at least this deep, which is below any Moho.
LID = 75.0
# km. How wrong a catalogue's depth may be, and the least cover above a source.
_DEPTH_REACH, _COVER = 40.0, 0.5
# s. P is seldom this far from its predicted time; a long rupture also moves its centroid.
_TIME_ERROR, _DURATION_SHARE = 3.0, 1 / 15
_OCEANS = np.arange(1.0, 6.1, 0.5)


def with_defaults(waves: BodyWaves, settings: SourceSettings) -> SourceSettings:
    """`settings`, with a first choice for the crust, the water, the depths and the lags."""
    depth, lag = waves.origin.depth, round(_TIME_ERROR + _DURATION_SHARE * waves.duration, 1)
    reach = max(depth - _DEPTH_REACH, 0.0), min(depth + _DEPTH_REACH, MAX_DEPTH)
    return replace(
        settings,
        crust="layered" if settings.crust == "auto" else settings.crust,
        water=settings.water or 0.0,
        depths=settings.depths or reach,
        max_lag=settings.max_lag or (lag, 2 * lag),
    )


def other_crusts(
    waves: BodyWaves, asked: SourceSettings, now: SourceSettings
) -> list[SourceSettings]:
    """What else to try, if the user left the crust open."""
    if asked.crust != "auto" or waves.origin.depth >= LID:
        return []
    return [replace(now, crust="layered" if now.crust == "half-space" else "half-space")]


def other_oceans(
    waves: BodyWaves, asked: SourceSettings, now: SourceSettings
) -> list[SourceSettings]:
    """What else to try, if the user left the water open."""
    assert now.depths is not None
    if asked.water is not None or isinstance(asked.crust, Model) or waves.origin.depth >= LID:
        return []
    depths = [0.0, *_OCEANS[now.depths[1] - 2 * _COVER > _OCEANS].tolist()]
    return [replace(now, water=depth) for depth in depths if depth != now.water]


def structure_of(waves: BodyWaves, settings: SourceSettings) -> Structure:
    assert settings.depths is not None and settings.water is not None
    source = receiver = settings.crust if isinstance(settings.crust, Model) else waves.model
    if settings.crust == "half-space":
        source, receiver = _rock_at(source, waves.origin.depth), _rock_at(source, 0.0)
    elif len(source.depth) > 1:
        # What lies in a user's layers belongs to the source region alone.
        receiver = waves.model
    return Structure(
        Crust.from_model(source, max(LID, settings.depths[1]), settings.water),
        Crust.from_model(_dry(settings.receiver_crust or receiver), LID),
        settings.t_star,
    )


def _rock_at(model: Model, depth: float) -> Model:
    crust = Crust.from_model(model, max(depth, LID))
    k = crust.layer_at(depth)
    return Model(np.zeros(1), *(each[k : k + 1] for each in (crust.vp, crust.vs, crust.density)))


def _dry(model: Model) -> Model:
    """Stations stand on land, so an average ocean such as PREM's is taken away."""
    if model.vs is None or model.density is None or not model.vs.any():
        return model
    first = int(np.argmax(model.vs > 0))
    columns = (each[first:] for each in (model.depth, model.vp, model.vs, model.density))
    return Model(*columns, name=model.name)


def set_up(waves: BodyWaves, settings: SourceSettings) -> tuple[Comparison, Freedom]:
    """For settings that have been through `with_defaults`."""
    assert settings.depths is not None and settings.max_lag is not None
    structure = structure_of(waves, settings)
    least = max(settings.depths[0], float(structure.source.top[0]) + _COVER)
    freedom = Freedom((least, max(settings.depths[1], least + _COVER)), settings.locate)
    return Comparison(waves, structure, settings.max_lag, settings.amplitude_weight), freedom


def describe_earth(waves: BodyWaves, settings: SourceSettings) -> str:
    named = {"layered": f"the layers of {waves.model.name}", "half-space": "a half-space"}
    crust = named[settings.crust] if isinstance(settings.crust, str) else settings.crust.name
    return crust + (f" under {settings.water:g} km of water" if settings.water else "")
