"""The crusts, depths and lags under which a source is fitted."""

from dataclasses import replace

import numpy as np

from seiscore.earth import Model
from seiscore.earth.mechanism import Mechanism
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
_COVER_PER_SECOND, _THICKEST_COVER = 0.15, 7.0
# s. P is seldom this far from its predicted time; a long rupture also moves its centroid.
_TIME_ERROR, _DURATION_SHARE, _LONGEST_LAG = 3.0, 1 / 15, 10.0
_OCEANS = np.arange(1.0, 6.1, 0.5)
# The relative errors of a standard crust's velocities and thicknesses at a given place.
_VELOCITY_ERROR, _THICKNESS_ERROR = 0.05, 0.25
_MANTLE_VP = 7.6
# vp, vs and density.
_SEDIMENT = (3.8, 2.0, 2.4)


def with_defaults(waves: BodyWaves, settings: SourceSettings) -> SourceSettings:
    """`settings`, with a first choice for the crust, the water, the depths and the lags."""
    depth = waves.origin.depth
    lag = round(min(_TIME_ERROR + _DURATION_SHARE * waves.duration, _LONGEST_LAG), 1)
    reach = max(depth - _DEPTH_REACH, 0.0), min(depth + _DEPTH_REACH, MAX_DEPTH)
    return replace(
        settings,
        crust="layered" if settings.crust == "auto" else settings.crust,
        water=settings.water or 0.0,
        scs="no" if settings.scs == "auto" else settings.scs,
        depths=settings.depths or reach,
        max_lag=settings.max_lag or (lag, 2 * lag),
    )


def other_cores(
    waves: BodyWaves, asked: SourceSettings, now: SourceSettings
) -> list[SourceSettings]:
    """What else to try, if the user left ScS open and a window holds it."""
    if asked.scs != "auto" or not any("ScS" in each for each in waves.later):
        return []
    return [replace(now, scs="no" if now.scs == "yes" else "yes")]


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
    depths = [0.0, *_OCEANS[(now.depth or now.depths[1]) - 2 * _COVER > _OCEANS].tolist()]
    return [replace(now, water=depth) for depth in depths if depth != now.water]


def perturbed(crust: Crust, random: np.random.Generator, doubt: float, sediment: float) -> Crust:
    """Another crust: velocities and thicknesses changed by `doubt` times their usual errors.

    Its top `sediment` km are soft.
    """
    count = len(crust.top)
    common = random.normal(0, doubt * _VELOCITY_ERROR) * (crust.vp < _MANTLE_VP)
    faster = np.exp(common + random.normal(0, doubt * _VELOCITY_ERROR / 2, (2, count)))
    top = crust.top[0] + (crust.top - crust.top[0]) * random.lognormal(0, doubt * _THICKNESS_ERROR)
    layers = np.array([top, crust.vp * faster[0], crust.vs * faster[1], crust.density * faster[0]])
    # Below the lid the earth is well known, and its layers must stay about a deep source.
    layers[0] = np.where(crust.top < LID, np.minimum(top, (LID + crust.top) / 2), crust.top)
    if sediment and (count == 1 or top[0] + sediment < layers[0, 1]):
        layers = np.column_stack([(top[0], *_SEDIMENT), layers])
        layers[0, 1] += sediment
    return Crust(layers[0], layers[1], layers[2], layers[3], crust.water_vp)


def structure_of(waves: BodyWaves, settings: SourceSettings) -> Structure:
    assert settings.depths is not None and settings.water is not None
    source = receiver = settings.crust if isinstance(settings.crust, Model) else waves.model
    if settings.crust == "half-space":
        source, receiver = _rock_at(source, waves.origin.depth), _rock_at(source, 0.0)
    elif len(source.depth) > 1:
        # What lies in a user's layers belongs to the source region alone.
        receiver = waves.model
    return Structure(
        Crust.from_model(source, max(LID, settings.depth or settings.depths[1]), settings.water),
        Crust.from_model(_dry(settings.receiver_crust or receiver), LID),
        settings.t_star,
        settings.scs == "yes",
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


def set_up(
    waves: BodyWaves, settings: SourceSettings, structure: Structure | None = None
) -> tuple[Comparison, Freedom]:
    """For settings that have been through `with_defaults`."""
    assert settings.depths is not None and settings.max_lag is not None
    structure = structure or structure_of(waves, settings)
    # A large rupture is wide, so its centroid cannot be at the surface, where it would go unseen.
    wide, floor = settings.depths[0] == 0, float(structure.source.top[0])
    cover = float(np.clip(wide * _COVER_PER_SECOND * waves.duration, _COVER, _THICKEST_COVER))
    least = max(settings.depths[0], round(floor + min(cover, (settings.depths[1] - floor) / 2), 1))
    depths = least, max(settings.depths[1], least + _COVER)
    if settings.depth is not None:
        depths = settings.depth, settings.depth
    mechanism = None if settings.mechanism is None else Mechanism(*settings.mechanism)
    freedom = Freedom(depths, settings.locate, mechanism)
    return Comparison(waves, structure, settings.max_lag, settings.amplitude_weight), freedom


def describe_earth(waves: BodyWaves, settings: SourceSettings) -> str:
    named = {"layered": f"the layers of {waves.model.name}", "half-space": "a half-space"}
    crust = named[settings.crust] if isinstance(settings.crust, str) else settings.crust.name
    return crust + (f" under {settings.water:g} km of water" if settings.water else "")
