from dataclasses import replace
from io import BytesIO

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from seiscore import Model, SeiscoreError
from seiscore.io import format_model, parse_model
from seiscore.io.earthquakes import (
    format_catalog,
    format_stations,
    parse_earthquake_picks,
    parse_stations,
)
from seiscore.observations.events import after
from seiscore.observations.stations import Stations
from tests.io.earthquakes.samples import MOD, PICKS

# Semi-axes of 3, 1 and 2 km along north, east and down, then yawed, pitched down and rolled.
AXES = Rotation.from_euler("ZYX", [130, -20, 35], degrees=True).as_matrix()[[1, 0, 2]]
COVARIANCE = np.pad(AXES * [9, 1, 4] @ AXES.T / 7.8147, (0, 1)) + np.diag([0, 0, 0, 0.01])
RIDGE = Stations(["RIDGE7"], [-33.4567], [-170.1234], [-4.321], s_correction=[0.25])


@pytest.fixture
def catalog():
    picks = parse_earthquake_picks(PICKS["cnv"])
    return replace(picks, events=replace(picks.events, covariance=COVARIANCE[None]))


@pytest.mark.parametrize("format", ["quakeml", "cnv", "picks"])
def test_a_catalogue_reads_back_equal(catalog, format):
    again = parse_earthquake_picks(format_catalog(catalog, format))
    assert again.to_dataframe().equals(catalog.to_dataframe())
    if format != "picks":
        known = again.events.to_dataframe()
        assert known.equals(catalog.events.to_dataframe()[known.columns])


@pytest.mark.parametrize("format", ["quakeml", "picks"])
def test_awkward_names_stay_as_they_are(catalog, format):
    name = '=1+1 <b>"é" & co'
    events, stations = replace(catalog.events, id=[name]), ["AK_RC01_--", "<i>.A"]
    odd = replace(
        catalog, event=[name] * 2, station=stations, events=events, error=[0.1, 0.2], weight=1
    )
    assert (
        parse_earthquake_picks(format_catalog(odd, format))
        .to_dataframe()
        .equals(odd.to_dataframe())
    )


def test_quakeml_meets_its_schema_and_obspy_reads_the_ellipsoid(catalog):
    from obspy.io.quakeml.core import _read_quakeml, _validate

    content = format_catalog(
        replace(catalog, station=["AK_RC01_--", "B"], residual=[0.1, -0.2])
    ).encode()
    assert _validate(BytesIO(content), verbose=True)
    (event,) = _read_quakeml(BytesIO(content))
    origin = event.preferred_origin()
    assert (origin.latitude, origin.depth, event.preferred_magnitude().mag) == (-17.5, 10_000, 2.1)
    assert [arrival.time_residual for arrival in origin.arrivals] == [0.1, -0.2]
    found = origin.origin_uncertainty.confidence_ellipsoid
    lengths = [found[f"semi_{axis}_axis_length"] for axis in ("major", "intermediate", "minor")]
    angles = [found[f"major_axis_{angle}"] for angle in ("azimuth", "plunge", "rotation")]
    assert [*lengths, *angles] == pytest.approx([3000, 2000, 1000, 130, 20, 35], rel=1e-4)


@pytest.mark.parametrize(
    ("format", "code"), [("csv", "RIDGE7"), ("sta", "RID7"), ("sta", "RIDGE7")]
)
def test_stations_read_back_with_their_hemispheres(format, code):
    stations = replace(RIDGE, code=[code])
    again = parse_stations(format_stations(stations, format))
    assert again.to_dataframe().equals(stations.to_dataframe())


def test_what_overflows_a_fixed_width_is_refused_by_name(catalog):
    with pytest.raises(SeiscoreError, match="station name RIDGE77"):
        format_stations(replace(RIDGE, code=["RIDGE77"]), "sta")
    with pytest.raises(SeiscoreError, match="elevation -10500"):
        format_stations(replace(RIDGE, code=["DEEP"], elevation=[-10.5]), "sta")
    with pytest.raises(SeiscoreError, match="station name RIDGE77"):
        format_catalog(replace(catalog, station=["RIDGE77", "B"]), "cnv")
    with pytest.raises(SeiscoreError, match=r"travel time 1004\.37"):
        format_catalog(
            replace(catalog, time=after(catalog.events.time, np.array([1, 1004.37]))), "cnv"
        )
    with pytest.raises(SeiscoreError, match="year 1931"):
        format_catalog(replace(catalog, events=replace(catalog.events, time=["1931-01-01"])), "cnv")


def test_a_velest_model_reads_back_equal_and_holds_no_gradient():
    model = parse_model(MOD)
    assert parse_model(format_model(model, "mod")).to_dataframe().equals(model.to_dataframe())
    with pytest.raises(SeiscoreError, match="not gradients"):
        format_model(Model([0, 10], [5, 6]), "mod")
