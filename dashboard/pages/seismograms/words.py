"""A scene in sentences."""

from dashboard.pages.seismograms.scene import Detail, Scene
from seiscore.forward.synthetics.section import METHOD_NAMES, correlations
from seiscore.observations import Seismograms

HINT = "Click a trace to see its rays, and a ray to see its contour."
STALE = "No traces for these settings; the plots show the last that worked."
COMPARING = "Computing the traces to compare…"


def label(scene: Scene, overlay: str | None = None) -> str:
    """The legend's name for the section, or for that `overlay`."""
    names = ["Cagniard", "MFM"][:: -1 if scene.options["method"] == "mfm" else 1]
    if overlay is None:
        return f"Primaries ({names[0]})"
    return overlay.removesuffix(" too") if overlay.startswith("With") else names[1]


def comparison(scene: Scene, title: str, other: Seismograms) -> str:
    records, found = scene.records, correlations(scene.records, other)
    worst = records.format_offset(records.offset[found.argmin()])
    spread = " to ".join(dict.fromkeys(f"{value:.3f}" for value in (found.min(), found.max())))
    least = f", least at {worst}" * (" to " in spread)
    if title.startswith("With"):
        whole = "every multiple" + " and a free surface" * ("surface" in title)
        return f"The primaries correlate {spread} with the traces that have {whole}{least}."
    return f"The two ray methods correlate {spread}{least}."


def about_ray(detail: Detail) -> str:
    ray, records = detail.ray, detail.scene.records
    units = records.units
    depth = units.format_length(ray.layers.depth[ray.number - 1], 4)
    head_wave = "it has no head wave there"
    if ray.head_wave_time is not None:
        head_wave = (
            f"its head wave comes {units.format_time(ray.time - ray.head_wave_time, 2)} sooner"
        )
    where, when = records.format_offset(ray.distance), units.format_time(ray.time, 5)
    return f"Ray {ray.number}, reflected {depth} down, reaches {where} after {when}; {head_wave}."


def about_direct_wave(detail: Detail) -> str:
    records = detail.scene.records
    when = records.units.format_time(detail.table["time"].iloc[0], 5)
    where = records.format_offset(detail.ray.distance)
    return f"Ray 1, the direct wave, reaches {where} after {when}; only reflections have a contour."


def assumptions(scene: Scene) -> list[str]:
    earth = "flat" if scene.layers.radius is None else "a flattened sphere"
    return [
        f"The earth is {earth}, in {len(scene.layers)} uniform fluid layers, with a point source "
        "and receivers of pressure on top. There are no S waves.",
        "The section holds the direct wave and the primary reflections with their head waves, by "
        f"{METHOD_NAMES[scene.options['method']]}; receivers are many wavelengths from the source.",
        f"The source is: {scene.setup.pulse.describe()}.",
        *scene.layers.notes,
    ]
