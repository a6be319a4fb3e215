"""A source as QuakeML and as CMTSOLUTION."""

import io
from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from seiscore.earth.mechanism import Mechanism, scalar_moment, to_catalogue
from seiscore.forward.teleseismic.subevent import Subevent, centroid, total_tensor
from seiscore.io.teleseismic.catalogue import COMPONENTS, DYNE_CM
from seiscore.methods.source.estimate import SourceEstimate
from seiscore.methods.source.stations import offset_place
from seiscore.observations.teleseismic import Origin


def _centroid(origin: Origin, subevents: Sequence[Subevent]) -> Origin:
    place = offset_place(origin, centroid(subevents, "north"), centroid(subevents, "east"))
    time = origin.time + timedelta(seconds=centroid(subevents, "centroid_time"))
    return Origin(*place, centroid(subevents, "depth"), time)


def format_cmtsolution(result: SourceEstimate) -> str:
    """One block for each subevent, in dyne cm, as SPECFEM reads a multiple source."""
    origin, lines = result.waves.origin, []
    time = origin.time - timedelta(microseconds=origin.time.microsecond % 10_000)
    clock = "".join(f"{part:3d}" for part in (time.month, time.day, time.hour, time.minute))
    longitude = (origin.longitude + 180) % 360 - 180
    header = (
        f" PDE {time.year:4d}{clock}{time.second + time.microsecond / 1e6:6.2f}"
        f"{origin.latitude:9.4f}{longitude:10.4f}{origin.depth:6.1f} 0.0 0.0 SEISCORE"
    )
    for number, each in enumerate(result.subevents, 1):
        place = _centroid(origin, [each])
        fields = {
            "time shift": each.centroid_time,
            "half duration": each.duration / 2,
            "latitude": place.latitude,
            "longitude": place.longitude,
            "depth": each.depth,
        }
        tensor = to_catalogue(total_tensor([each])) / DYNE_CM
        lines += [header, f"event name:     {time:%Y%m%d%H%M}_{number}"]
        lines += [f"{name + ':':<15}{value:9.4f}" for name, value in fields.items()]
        lines += [f"M{key}: {value:18.6e}" for key, value in zip(COMPONENTS, tensor, strict=True)]
    return "\n".join([*lines, ""])


def format_quakeml(result: SourceEstimate) -> str:
    """One event. Its preferred mechanism is the sum; each of several subevents follows it."""
    from obspy.core import event as quakeml

    origin = result.waves.origin
    stem = f"smi:local/seiscore/{origin.time:%Y%m%dT%H%M%S}"
    event = quakeml.Event(resource_id=stem, event_type="earthquake")
    event.origins.append(_origin(origin, f"{stem}/hypocentre", "hypocenter"))
    parts = {"sum": result.subevents}
    if len(result.subevents) > 1:
        parts |= {f"subevent{k}": (each,) for k, each in enumerate(result.subevents, 1)}
    for name, subevents in parts.items():
        place = _origin(_centroid(origin, subevents), f"{stem}/{name}/centroid", "centroid")
        event.origins.append(place)
        event.focal_mechanisms.append(_mechanism(subevents, f"{stem}/{name}", place.resource_id))
    total = event.focal_mechanisms[0]
    magnitude = quakeml.Magnitude(
        resource_id=f"{stem}/magnitude",
        mag=round(result.magnitude, 2),
        magnitude_type="Mwb",
        origin_id=event.origins[1].resource_id,
        station_count=len(set(result.waves.stations)),
        azimuthal_gap=result.waves.azimuthal_gap,
    )
    event.magnitudes.append(magnitude)
    total.moment_tensor.moment_magnitude_id = event.preferred_magnitude_id = magnitude.resource_id
    event.preferred_origin_id = event.origins[0].resource_id
    event.preferred_focal_mechanism_id = total.resource_id
    quakeml.Catalog([event], resource_id=f"{stem}/catalogue").write(
        written := io.BytesIO(), "QUAKEML"
    )
    return written.getvalue().decode()


def _origin(place: Origin, name: str, kind: str) -> Any:
    from obspy.core import event as quakeml

    return quakeml.Origin(
        resource_id=name,
        time=place.time,
        latitude=place.latitude,
        longitude=(place.longitude + 180) % 360 - 180,
        depth=1000 * place.depth,
        origin_type=kind,
    )


def _mechanism(subevents: Sequence[Subevent], name: str, origin_id: Any) -> Any:
    from obspy.core import event as quakeml

    tensor = total_tensor(subevents)
    plane = Mechanism.from_tensor(tensor)
    one, other = (quakeml.NodalPlane(**each._asdict()) for each in (plane, plane.other_plane()))
    components = zip(COMPONENTS, to_catalogue(tensor), strict=True)
    duration = max(each.time + each.duration for each in subevents) - subevents[0].time
    simple = len(subevents) == 1 and not subevents[0].heights
    moment_tensor = quakeml.MomentTensor(
        resource_id=f"{name}/tensor",
        derived_origin_id=origin_id,
        scalar_moment=scalar_moment(tensor),
        tensor=quakeml.Tensor(**{f"m_{key}": value for key, value in components}),
        source_time_function=quakeml.SourceTimeFunction(
            type="triangle" if simple else "unknown", duration=duration
        ),
        category="teleseismic",
        inversion_type="double couple" if len(subevents) == 1 else "zero trace",
    )
    return quakeml.FocalMechanism(
        resource_id=f"{name}/mechanism",
        nodal_planes=quakeml.NodalPlanes(nodal_plane_1=one, nodal_plane_2=other),
        moment_tensor=moment_tensor,
    )
