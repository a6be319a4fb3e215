"""A source in words and tables."""

from typing import Any

import numpy as np
import pandas as pd

from seiscore._arrays import Floats
from seiscore.earth.mechanism import Mechanism, kagan_angle, scalar_moment, to_catalogue
from seiscore.io.export import format_table
from seiscore.methods.source import BodyWaves, SourceResult
from seiscore.methods.source.earths import describe_earth
from seiscore.methods.source.finite import RuptureFit
from seiscore.methods.source.invert import PRICE_OF_SUBEVENT
from seiscore.methods.source.result import SUBEVENT_UNITS
from seiscore.methods.source.unknowns import DEPTH_SPREAD
from seiscore.reports.source_catalogue import format_cmtsolution, format_quakeml

_POOR_MISFIT, _WIDE_GAP, _FEW_STATIONS = 0.3, 180, 6
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def format_power(power: int) -> str:
    return "10" + str(power).translate(_SUPERSCRIPTS)


def format_moment(moment: float) -> str:
    digits, _, power = f"{moment:.2e}".partition("e")
    return f"{digits} × {format_power(int(power))} N m"


def sentence(result: SourceResult) -> str:
    count, mechanism, spread = len(result.subevents), result.mechanism, result.spread()
    words = (
        f"Strike/dip/rake {mechanism} (or {mechanism.other_plane()}) at {result.depth:.1f} km, "
        f"Mw {result.magnitude:.2f} ({format_moment(result.moment)}), in {count} "
        f"subevent{'s' * (count > 1)}; mean correlation {1 - result.misfit:.3f}."
    )
    if spread:
        low, high = np.array(spread["moment"]) / result.moment
        words += (
            f" 90% of station resamples lie within {spread['rotation'][1]:.0f}°, at "
            "{:.1f}-{:.1f} km".format(*spread["depth"])
            + f" and {low:.2f}-{high:.2f} times the moment."
        )
    return words


def against(result: SourceResult, tensor: Floats) -> str:
    """The result beside another moment tensor (N m)."""
    other = Mechanism.from_tensor(tensor)
    return (
        f"The tensor that came with the records is {other}: this is "
        f"{kagan_angle(other, result.mechanism):.0f}° from it, with "
        f"{result.moment / scalar_moment(tensor):.2f} times its moment."
    )


def about_rupture(fitted: RuptureFit) -> str:
    rupture = fitted.rupture
    size = f"a circle of radius {rupture.radius:.3g} km"
    if rupture.elongation > 1:
        width = 2 * rupture.radius
        size = f"an ellipse {width * rupture.elongation:.3g} by {width:.3g} km"
    return (
        f"The largest subevent as {size}, breaking at {rupture.speed:.2g} km/s: mean slip "
        f"{fitted.mean_slip:.3g} m, greatest {fitted.greatest_slip:.3g} m, stress drop "
        f"{fitted.stress_drop / 1e6:.3g} MPa. Misfit {fitted.misfit:.4f} on "
        f"{fitted.main.mechanism.tidy()}, {fitted.other_misfit:.4f} on the other plane and "
        f"{fitted.point_misfit:.4f} as a point."
        + " It would reach above the ground, so the true fault is narrower."
        * (fitted.top < 0)
    )


def warnings(result: SourceResult) -> list[str]:
    """Reasons for doubt, the gravest first."""
    waves, fit, found = result.waves, result.fit, []
    if result.misfit > _POOR_MISFIT:
        found.append("The fit is poor: check the origin, the responses and the band.")
    if waves.paths.is_sh.all():
        found.append("SH alone does not fix a mechanism; add P records.")
    least, greatest = fit.freedom.depths
    if any(not least < each.depth < greatest for each in result.subevents):
        found.append(f"A depth is at the limit of the {least:g}-{greatest:g} km searched.")
    if result.tried and len(result.subevents) == len(result.tried) > 1:
        *fewer, own = (each.held_out for each in result.tried)
        if own * PRICE_OF_SUBEVENT > min(fewer):
            found.append("The last subevent hardly helps other stations; its moment may be false.")
    if (stations := len(set(waves.stations))) < _FEW_STATIONS:
        found.append(f"With {stations} stations, resampling understates the uncertainty.")
    if waves.azimuthal_gap > _WIDE_GAP:
        found.append(f"The stations leave a gap of {waves.azimuthal_gap:.0f}° in azimuth.")
    if len(stuck := waves.names[np.abs(fit.match.lags) >= fit.comparison.max_lag]):
        more = f" and {len(stuck) - 3} more" * (len(stuck) > 3)
        found.append(f"The lag is at its limit for {', '.join(stuck[:3])}{more}.")
    return found


def choices(result: SourceResult) -> list[str]:
    """What was used, whether given or chosen."""
    waves, settings = result.waves, result.settings
    window = waves.selection.window
    assert window is not None and settings.max_lag is not None
    shear, moments = int(waves.paths.is_sh.sum()), result.record_moments
    shared = [str(k + 1) for k, tied in enumerate(result.fit.trial.shared) if tied]
    return [
        f"{len(waves) - shear} P and {shear} SH records, "
        + "{:g}-{:g} Hz, from {:g} to {:g} s about the onsets".format(*waves.band, *window)
        + f" that {waves.model.name} predicts for the origin {waves.origin}.",
        f"The source lies in {describe_earth(waves, settings)}. "
        "t* is {:g} s for P and {:g} s for S, ".format(*settings.t_star)
        + "and synthetics slide by up to {:g} and {:g} s.".format(*settings.max_lag),
        *([f"The first subevent's mechanism is shared by {', '.join(shared)}."] * bool(shared)),
        f"The moment is the records' median; their mean is {format_moment(moments.mean())}, with "
        f"a standard deviation of {moments.std(ddof=1) / moments.mean():.0%}.",
        *waves.notes,
    ]


ASSUMPTIONS = (
    "Each subevent is a point double couple. The records cannot tell its fault from the auxiliary "
    "plane.",
    "Only the direct wave and its echoes near the source and the station are modelled, not PcP, "
    "ScS, PP or SS.",
    f"Depths are drawn weakly (± {DEPTH_SPREAD:g} km) towards the origin's, and later subevents "
    "towards the epicentre and towards no moment.",
    "The resamples show the scatter between stations, not the errors of crust and t* that all "
    "share. Those are seen in the other earths tried.",
)


def left_out_table(waves: BodyWaves) -> pd.DataFrame:
    return pd.DataFrame(list(waves.left_out), columns=["left out", "reason"])


def tables(result: SourceResult) -> dict[str, pd.DataFrame]:
    return {
        "Subevents": result.to_dataframe(),
        "Records": result.records(),
        "Left out": left_out_table(result.waves),
        "Alternatives": result.compare((*result.tried, *result.rivals)),
    }


def as_text(table: pd.DataFrame) -> pd.DataFrame:
    """A table's numbers to the digits that they deserve."""

    def written(column: pd.Series) -> pd.Series:
        name = str(column.name)
        if column.dtype.kind != "f":
            return column
        form = ".2e" if "N m" in name else "z.1f" if "(" in name or "noise" in name else ".3f"
        return column.map(lambda value: format(value, form))

    return table.apply(written) if len(table) else table


def result_files(result: SourceResult) -> dict[str, str]:
    """Everything worth keeping, by file name."""
    waves = result.waves
    fits = pd.DataFrame(
        {
            "record": np.repeat(waves.names, len(waves.times)),
            "time (s)": np.tile(waves.times, len(waves)),
            "observed (m)": waves.samples.ravel(),
            "synthetic (m)": result.synthetics.ravel(),
        }
    )[waves.inside.ravel()]
    rates = [
        (k, time, rate)
        for k, each in enumerate(result.subevents, 1)
        for time, rate in zip(*each.moment_rate(), strict=True)
    ]
    frames = tables(result) | {
        "Fits": fits,
        "Moment rate": pd.DataFrame(rates, columns=["subevent", "time (s)", "moment rate (N m/s)"]),
        "Depth scan": pd.DataFrame({"depth (km)": result.scan.depth, "misfit": result.scan.misfit}),
        "Bootstrap": result.compare(result.resamples).drop(columns=["case", "held out"]),
    }
    files = {
        f"{title.lower().replace(' ', '_')}.csv": format_table(each)
        for title, each in frames.items()
    }
    return files | {"source.xml": format_quakeml(result), "CMTSOLUTION": format_cmtsolution(result)}


def as_json(result: SourceResult) -> dict[str, Any]:
    waves, settings = result.waves, result.settings
    subevents = [
        {name: getattr(each, name) for name in SUBEVENT_UNITS}
        | {"duration": each.duration, "other_plane": each.mechanism.other_plane()._asdict()}
        for each in result.subevents
    ]
    return {
        "subevents": subevents,
        "moment": result.moment,
        "misfit": result.misfit,
        "magnitude": result.magnitude,
        "mechanism": result.mechanism._asdict(),
        "depth": result.depth,
        "tensor": dict(
            zip(("rr", "tt", "pp", "rt", "rp", "tp"), to_catalogue(result.tensor), strict=True)
        ),
        "bootstrap": result.spread(),
        "depth_scan": {"depth": result.scan.depth, "misfit": result.scan.misfit},
        "alternatives": _rows(tables(result)["Alternatives"]),
        "records": _rows(result.records()),
        "left_out": [each._asdict() for each in waves.left_out],
        "settings": {
            "origin": str(waves.origin),
            "band": waves.selection.band,
            "window": waves.selection.window,
            "earth": describe_earth(waves, settings),
            **{name: getattr(settings, name) for name in ("water", "t_star", "depths", "max_lag")},
        },
        "warnings": warnings(result),
        "assumptions": [*choices(result), *ASSUMPTIONS],
    }


def _rows(table: pd.DataFrame) -> list[dict[Any, Any]]:
    """With keys that are names: no units, and underscores between the words."""
    names = table.columns.str.replace(r" \(.*\)|'s", "", regex=True).str.replace(
        r"\W+", "_", regex=True
    )
    return table.set_axis(names, axis=1).to_dict("records")
