import json
import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from dashboard.pages.refractors import RefractorsPage
from dashboard.pages.refractors.branches import OFF
from seiscore import Workspace, read_workspace
from seiscore.examples.refractors import REFRACTION_EXAMPLES
from seiscore.io import parse_picks
from seiscore.io.document import write_folder
from seiscore.plots.refractors import residuals
from tests.dashboard.test_page_contract import open_everything

HILL = next(iter(REFRACTION_EXAMPLES.values()))
SAVED = Path(__file__).parents[2] / "release" / "saved"


def opened(**given):
    page = RefractorsPage(**given)
    open_everything(page)
    return page


def assign(page, rows, target):
    page.selection = rows
    page.assigning.target.value = target
    page.assigning.assign.clicks += 1


def test_it_shows_the_depth_below_the_ground_at_each_geophone():
    page = opened()
    assert page.fit.layers.velocity == pytest.approx(HILL.truth.velocity, rel=0.02)
    assert "suggest 3 layers" in page.remarks()[0]
    marks = page.live["section"].marks("depths").layer
    x, picks = marks.columns["x"][1::2] / 1000, page.picks
    true = HILL.truth.depth_at(x)[1] + picks.receiver_elevation[:48]
    assert marks.hover["Depth (m)"][1::2] == pytest.approx(1000 * true, abs=0.4)
    assert "Elevation" in page.live["section"].figure.y
    page.reduced = True
    assert page.live["time"].marks("picks").layer.columns["y"].max() < 800 * picks.time.max()
    assert not page.workspace.tables
    page.source.choose("COCRUST reversed profile (synthetic)")
    assert len(page.fit.layers) == 5


def test_the_visitors_own_line_is_kept_for_other_pages():
    page = RefractorsPage(workspace=Workspace(picks=replace(HILL.picks(), name="my line")))
    assert page.workspace.tables["layers"]["dip"][2] == pytest.approx(HILL.truth.dip[1], abs=0.3)
    assert not page.offers()["noise"].visible


def test_the_truth_and_the_noise_can_be_changed_but_interfaces_cannot_cross():
    page = RefractorsPage(noise=0)
    open_everything(page)
    truth = page.editors["true_layers"]
    truth.table.edit(2, "velocity", 4200)
    assert page.fit.layers.velocity[2] == pytest.approx(4.2, abs=1e-4)
    before = page.fit
    truth.table.edit(1, "left", -3)
    assert "cross" in page.messages.error.object and page.fit is before
    truth.remove.clicks += 1
    assert len(page.fit.layers) == 2


def test_assigned_picks_and_a_typed_start_come_back_from_a_link_and_a_script(tmp_path, monkeypatch):
    page = opened()
    row = int(np.flatnonzero(page.fit.waves.layer == 2)[0])
    assign(page, [row], "Layer 2")
    assign(page, [100, 101], OFF)
    page.editors["start_layers"].table.edit(0, "velocity", 400)
    assert page.fit.waves.layer[row] == 1 and len(page.fit.search.breaks) == 238
    assert page.run.history[0].layers.velocity[0] == 0.4
    assert RefractorsPage(link=page.link()[0]).fit.rms == pytest.approx(page.fit.rms)
    write_folder(page.files(), tmp_path)
    monkeypatch.chdir(tmp_path)
    assert runpy.run_path("refractors.py")["result"].rms == pytest.approx(page.fit.rms)
    page.branches = {10**6: 2}
    assert "cannot put row" in page.messages.error.object


def test_settings_and_assigned_picks_outlast_a_pick_deleted_on_another_page():
    page = RefractorsPage(picks=HILL.picks(), layers=3, error=0.001, branches={30: 2}, exclude=[50])
    page.workspace.edit(page.key, page.picks.select(np.arange(1, len(page.picks))))
    settings = RefractorsPage(workspace=page.workspace).fit.settings
    assert (settings.layers, settings.error) == (3, 0.001)
    assert (settings.branches, settings.exclude) == ({29: 2}, (49,))


def test_damping_lowers_the_resolution_and_a_paused_run_says_so():
    page = RefractorsPage()
    search = page.fit.search
    page.light("v3")
    assert set(page.fit.waves.layer[page.selection]) == {2}
    page.damping = 200.0
    assert page.fit.search is search
    assert np.trace(page.fit.appraisal.resolution) < 6
    page.step()
    assert "intermediate step" in page.files()["layers.csv"]


@pytest.mark.parametrize("form", ["link", "workspace"])
def test_what_the_first_release_saved_fits_as_it_did(form):
    saved = json.loads((SAVED / "links.json").read_text(encoding="utf-8"))["refractors"]
    if form == "link":
        page = RefractorsPage(link=saved["link"])
    else:
        page = RefractorsPage(workspace=read_workspace(SAVED / "refractors.seiscore"))
    assert page.sentence().partition("RMS")[2] == saved[f"{form}_answer"].partition("RMS")[2]


def test_exact_picks_leave_no_rounding_on_the_residuals_axis():
    rows = "".join(f"{x},{min(x / 0.4, 20 + x / 2)}\n" for x in range(2, 50, 2))
    fit = RefractorsPage(picks=parse_picks("offset_m,time_ms\n" + rows)).result
    assert residuals.figure(fit).limits("y") == (-1, 1)
