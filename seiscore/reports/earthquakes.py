"""Located earthquakes and their models, as tables and files."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from seiscore.errors import InputError
from seiscore.io import format_model, format_table
from seiscore.io.earthquakes import format_catalog, format_stations
from seiscore.io.grids import GridData, format_netcdf, format_vtk
from seiscore.methods.earthquakes import Checkerboard, Locations
from seiscore.methods.earthquakes.volume import Volume
from seiscore.units import format_number

_UNITS = {"change": "percent", "checkerboard": "percent", "coverage": "1", "ratio": "1"}


def event_table(result: Locations) -> pd.DataFrame:
    """The events, with `depth_95_km`: half the width of each depth's 95% interval."""
    table = result.to_dataframe()
    return table.assign(depth_95_km=table["depth_error_km"] * result.events.confidence_scale(1))


def station_table(result: Locations) -> pd.DataFrame:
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
    return table


def volume_grid(volume: Volume, board: Checkerboard | None = None) -> GridData:
    """The 3-D model at its nodes. Changes and Vp/Vs are blank where too few rays come near."""
    values = {}
    change = volume.where_seen(volume.change)
    for wave, name in enumerate(("vp", "vs")):
        values[name], values[f"{name}_change"] = volume.velocity[wave], change[wave]
        values[f"{name}_coverage"] = volume.coverage[wave]
        if board is not None:
            values[f"{name}_checkerboard"] = volume.where_seen(board.recovered)[wave]
    values["vp_vs_ratio"] = np.divide(*volume.where_seen(volume.velocity))
    if board is not None:
        values["true_checkerboard"] = board.pattern[0]
    axes = dict(zip(("x", "y", "depth"), volume.nodes.axes, strict=True))
    units = {name: _UNITS.get(name.rpartition("_")[2], "km/s") for name in values}
    frame = volume.mesh.medium.network.frame
    title = (
        f"x east and y north in +proj=aeqd +lat_0={frame.latitude} +lon_0={frame.longitude} "
        "+ellps=WGS84 +units=km"
    )
    return GridData(axes, values, units | dict.fromkeys(axes, "km"), title)


def result_tables(result: Locations) -> dict[str, pd.DataFrame]:
    model = result.model if result.profile is None else result.profile
    return {
        "Events": result.to_dataframe(),
        "1-D model (km, km/s)": model.to_dataframe(),
        "Stations": station_table(result),
        "Blunders": result.blunders(),
        "Picks": result.residuals(),
    }


def about_event(result: Locations, row: int) -> str:
    event = result.to_dataframe().iloc[row]
    axes = (event[f"ellipsoid_{axis}_km"] for axis in ("major", "middle", "minor"))
    lengths = " × ".join(format_number(km, 2) if np.isfinite(km) else "∞" for km in axes)
    return (
        f"{event['id']}: {event['time'][:22].replace('T', ' ')} UTC, {event['latitude']:.4f}°, "
        f"{event['longitude']:.4f}°, {event['depth_km']:.2f} km deep; 95% semi-axes {lengths} km."
    )


def about_other_starts(result: Locations, others: Sequence[Locations]) -> str:
    """How far the answer moves with the starting model."""
    runs = [result, *others]
    rms = [run.rms for run in runs]
    depths = np.array([run.fit.hypocentres[:, 2] for run in runs])
    return (
        f"From {len(runs)} starting models the RMS is {min(rms):.3f} to {max(rms):.3f} s, and an "
        f"event's depth typically ranges over {np.median(np.ptp(depths, axis=0)):.2f} km."
    )


def about_checkerboard(board: Checkerboard) -> str:
    scores = " and ".join(
        f"{score:.2f} for {name}"
        for score, name in zip(board.correlation, ("Vp", "Vs"), strict=True)
        if np.isfinite(score)
    )
    outcome = f"come back with a correlation of {scores}" if scores else "meet too few rays"
    return f"Squares {board.width:g} km wide {outcome}."


def result_files(
    result: Locations, board: Checkerboard | None = None, others: Sequence[Locations] = ()
) -> dict[str, str | bytes]:
    """Everything found, by file name. VELEST's files are left out if the data overflow them."""
    catalog = result.catalog
    files: dict[str, str | bytes] = {
        "events.xml": format_catalog(catalog, "quakeml"),
        "events.csv": format_table(result.to_dataframe(), comments=result.assumptions),
        "residuals.csv": format_table(result.residuals()),
        "station_corrections.csv": format_table(station_table(result)),
        "final_model.csv": format_model(result.model),
    }
    if result.profile is not None:
        files["model_errors.csv"] = format_table(result.profile.to_dataframe())
    for number, other in enumerate(others, 1):
        files[f"model_from_start_{number}.csv"] = format_model(other.model)
    if result.volume is not None:
        grid = volume_grid(result.volume, board)
        files |= {"velocity.nc": format_netcdf(grid), "velocity.vtk": format_vtk(grid)}
    notes = [result.sentence(), *result.assumptions, *result.notes]
    velest: Mapping[str, Callable[[], str]] = {
        "events.cnv": lambda: format_catalog(catalog, "cnv"),
        "station_corrections.sta": lambda: format_stations(result.stations, "sta"),
        "final_model.mod": lambda: format_model(result.model, "mod"),
    }
    for name, write in velest.items():
        try:
            files[name] = write()
        except InputError as error:
            notes.append(f"{name} was not written: {error}.")
    return files | {"notes.txt": "\n".join([*notes, ""])}
