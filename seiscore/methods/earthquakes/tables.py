"""Located earthquakes and their models, as tables and files."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from seiscore._arrays import Floats, Ints
from seiscore.errors import InputError
from seiscore.io import format_model, format_table
from seiscore.io.earthquakes import format_catalog, format_stations
from seiscore.io.earthquakes.origins import format_reloc
from seiscore.io.grids import GridData, format_netcdf, format_vtk
from seiscore.methods.earthquakes.calibration_file import format_calibration
from seiscore.methods.earthquakes.located import Located
from seiscore.methods.earthquakes.weights import robust_weight
from seiscore.observations.events import iso_times
from seiscore.result import Files

# Beyond this many picks, formats that spell out every pick are written only on request.
MOST_PICKS_WRITTEN = 500_000
_UNITS = {"change": "percent", "checkerboard": "percent", "coverage": "1", "ratio": "1"}


def event_table(result: Located) -> pd.DataFrame:
    table, network = result.events.to_dataframe(), result.network
    table.insert(6, "picks", network.counts)
    table = table.assign(
        at_surface=result.fit.at_ceiling, poorly_constrained=result.poorly_constrained
    )
    if np.isfinite(moved := result.fit.hypocentres - network.origins).any():
        table = table.assign(
            from_file_across_km=np.hypot(*moved.T[:2]), from_file_down_km=moved[:, 2]
        )
    if result.relocation is not None:
        table = table.join(result.relocation.links)
    return table


def brief_event_table(result: Located, most: int | None = None) -> pd.DataFrame:
    """The columns that a reader looks at first, with the half-widths of the 95% regions."""
    table = result.events.uncertainty().head(most or len(result.events))
    events, rows = result.events, slice(len(table))
    columns = {
        "event": events.id[rows],
        "origin (UTC)": np.datetime_as_string(events.time[rows], "ms"),
        "latitude": np.char.mod("%.4f", events.latitude[rows]),
        "longitude": np.char.mod("%.4f", events.longitude[rows]),
        "depth (km)": events.depth[rows].round(2),
        "± across (km)": table["ellipse_major_km"].round(3),
        "± down (km)": (table["depth_error_km"] * events.confidence_scale(1)).round(3),
        **({"± relative (km)": relative_reach(result)[rows].round(3)} if result.relocation else {}),
        "RMS (s)": events.rms[rows].round(3),
        "picks": result.network.counts[rows],
        "gap (°)": events.gap[rows].round().astype(int),
    }
    return pd.DataFrame(columns)


def relative_reach(result: Located) -> Floats:
    """The longest semi-axis (km) of each event's 95% ellipsoid among its neighbours."""
    variance = np.linalg.eigvalsh(result.relative_covariance[:, :3, :3])[:, -1].clip(0)
    return result.events.confidence_scale(3) * np.sqrt(variance)


def pick_table(result: Located, rows: Ints) -> pd.DataFrame:
    """The picks in these `rows` of the file, with all that is known of their rays."""
    network, fit, sigma, picks = (
        result.network,
        result.fit,
        result.errors.sigma,
        result.network.picks,
    )
    ray = np.full(len(picks), -1)
    ray[network.row] = np.arange(len(network.row))
    ray, reason = ray[rows], network.reason[rows]
    per_ray = {
        "distance_km": result.distance[ray],
        "azimuth_deg": result.azimuth[ray],
        "takeoff_deg": result.takeoff[ray],
        "correction_s": result.delay[ray],
        "residual_s": fit.residual[ray],
        "sigma_s": np.where(reason == "", sigma[ray], np.nan),
        "robust_weight": robust_weight(fit.residual[ray] / sigma[ray]) * (reason == ""),
    }
    columns = {name: getattr(picks, name)[rows] for name in ("event", "station", "phase")}
    columns["time"] = iso_times(picks.time[rows])
    columns |= {name: np.where(ray >= 0, values, np.nan) for name, values in per_ray.items()}
    status = np.where(reason != "", reason, np.where(result.is_blunder[ray], "blunder", "used"))
    return pd.DataFrame(columns | {"status": status}, index=rows)


def station_table(result: Located) -> pd.DataFrame:
    """Each station's position, corrections, and the count and RMS of the picks used."""
    network, stations = result.network, result.stations
    station, residual = network.station[network.used], result.fit.residual[network.used]
    picks = np.bincount(station, minlength=len(stations))
    squares = np.bincount(station, residual**2, len(stations))
    table = pd.DataFrame(
        {
            "station": stations.code,
            "latitude": stations.latitude,
            "longitude": stations.longitude,
            "elevation_m": (1000 * stations.elevation).round(6),
            "picks": picks,
            "rms_s": np.sqrt(squares / np.where(picks > 0, picks, np.nan)),
            "p_correction_s": stations.p_correction,
            "s_correction_s": stations.s_correction,
        }
    )
    if result.profile is not None and result.volume is None:
        table[["p_uncertainty_s", "s_uncertainty_s"]] = result.profile.correction_errors
    return table.join(stations.to_dataframe()[["start", "end"]]) if stations.has_moves else table


def volume_grid(result: Located) -> GridData:
    """The 3-D model at its nodes. Changes and Vp/Vs are blank where too few rays come near."""
    values, volume, board, frame = {}, result.volume, result.board, result.network.frame
    assert volume is not None
    change = volume.where_seen(volume.change)
    for wave, name in enumerate(("vp", "vs")):
        values[name], values[f"{name}_change"] = volume.velocity[wave], change[wave]
        values[f"{name}_coverage"] = volume.coverage[wave]
        if result.velocity_error is not None:
            values[f"{name}_error"] = result.velocity_error[wave]
        if board is not None:
            values[f"{name}_checkerboard"] = volume.where_seen(board.recovered)[wave]
    values["vp_vs_ratio"] = np.divide(*volume.where_seen(volume.velocity))
    if board is not None:
        values["true_checkerboard"] = board.pattern[0]
    axes = dict(zip(("x", "y", "depth"), volume.nodes.axes, strict=True))
    units = {name: _UNITS.get(name.rpartition("_")[2], "km/s") for name in values}
    title = (
        f"x east and y north in +proj=aeqd +lat_0={frame.latitude} +lon_0={frame.longitude} "
        "+ellps=WGS84 +units=km"
    )
    return GridData(axes, values, units | dict.fromkeys(axes, "km"), title)


def titled(table: pd.DataFrame) -> pd.DataFrame:
    """With each unit in brackets, as a reader expects it."""
    names = table.columns.str.replace(r"_km_s$", " (km/s)", regex=True)
    names = names.str.replace(r"_(km|s|m|deg)$", r" (\1)", regex=True).str.replace("_", " ")
    return table.set_axis(names, axis=1)


def records(table: pd.DataFrame) -> list[dict[Any, Any]]:
    """JSON is always in km, s, km/s and degrees, so its keys name no unit but metres."""
    plain = table.columns.str.replace(r"_(km_s|km|s|deg)$", "", regex=True)
    return table.set_axis(plain, axis=1).to_dict("records")


def reloc_text(result: Located) -> str:
    if result.relocation is None:
        raise InputError("hypoDD's list is of relocated events; ask for double differences too")
    return format_reloc(result.events, result.fit.hypocentres[:, :3], result.relocation.links)


def exchange_files(result: Located) -> tuple[Files, list[str]]:
    """The files for other programs, and why any was left out."""
    files: Files = {"final_model.csv": format_model(result.model)}
    if result.calibration is not None:
        files["calibration.npz"] = format_calibration(result.calibration)
    if result.volume is not None:
        grid = volume_grid(result)
        files |= {"velocity.nc": format_netcdf(grid), "velocity.vtk": format_vtk(grid)}
    if result.relocation is not None:
        files["hypoDD.reloc"] = reloc_text(result)
    with_picks: Mapping[str, Callable[[], str]] = {
        "residuals.csv": lambda: format_table(
            pick_table(result, np.arange(len(result.network.picks)))
        ),
        "events.xml": lambda: format_catalog(result.catalog, "quakeml"),
        "events.cnv": lambda: format_catalog(result.catalog, "cnv"),
    }
    writers: dict[str, Callable[[], str]] = {
        "station_corrections.sta": lambda: format_stations(result.stations, "sta"),
        "final_model.mod": lambda: format_model(result.model, "mod"),
    }
    omitted = []
    if len(result.network.picks) <= MOST_PICKS_WRITTEN:
        writers |= with_picks
    else:
        omitted.append(
            f"{', '.join(with_picks)} are not written for over {MOST_PICKS_WRITTEN:,} picks."
        )
    for name, write in writers.items():
        try:
            files[name] = write()
        except InputError as error:
            omitted.append(f"{name} was not written: {error}.")
    return files, omitted
