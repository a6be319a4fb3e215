import numpy as np
import pytest

from seiscore import read_model
from seiscore.earth.projection import MapFrame
from seiscore.examples.earthquakes import field_network
from seiscore.io.earthquakes import read_earthquake_picks
from seiscore.methods.earthquakes import locate, minimum_model


def test_hengill_fits_no_worse_than_velest_and_lands_beside_it(field_data):
    folder = field_data("hengill-velest/reference")
    result = minimum_model(locate(*field_network("hengill-velest"), formal_errors=True))
    residual = result.residuals()["residual_s"]
    assert residual.count() == 5215
    assert np.sqrt(np.mean(residual**2)) <= 0.051
    assert result.rms <= 0.048  # VELEST's, without the picks of class 4.
    theirs = read_earthquake_picks(folder / "CS_invertratio1_PS.cnv").events
    x, y = result.network.frame.to_map(theirs.latitude, theirs.longitude)
    assert np.median(np.hypot(*(result.fit.hypocentres[:, :2] - np.c_[x, y]).T)) < 0.1
    assert np.median(np.abs(result.events.depth - theirs.depth)) < 0.3


@pytest.mark.parametrize("max_distance", [250, None])
def test_the_alaska_mainshock_lies_beside_that_of_nonlinloc(field_data, max_distance):
    picks, stations, model = field_network("alaska-nonlinloc")
    assert (
        model.vs.tolist()
        == read_model(field_data("alaska-nonlinloc/velocity_model.csv")).vs.tolist()
    )
    result = locate(picks, stations, model, max_distance=max_distance)
    events = result.events
    assert (
        np.hypot(*MapFrame(61.335856, -149.94892).to_map(events.latitude, events.longitude))[0] < 3
    )
    assert events.depth[0] == pytest.approx(44.94, abs=7)
    assert any("unknown station (NP040_D0" in note for note in result.notes)


def test_learned_delays_that_raise_the_misfit_are_reported(field_data):
    field_data("alaska-nonlinloc")
    assert "raise the RMS" in locate(*field_network("alaska-nonlinloc")).headlines()[-1]
