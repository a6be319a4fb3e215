import json
from dataclasses import replace

import numpy as np
import pytest

from dashboard.pages.refractors import RefractorsPage
from dashboard.workspace import Workspace
from seiscore.examples.refractors import REFRACTION_EXAMPLES

HILL = next(iter(REFRACTION_EXAMPLES.values()))


@pytest.fixture
def page():
    return RefractorsPage()


def test_it_opens_solved_and_keeps_nothing_from_an_example(page):
    assert page.fit.layers.velocity == pytest.approx(HILL.truth.velocity, rel=0.02)
    assert "suggest 3 layers" in page.messages.notes.object
    assert "hidden layer" in page.messages.notes.object
    assert len(page.run.history) > 2
    page.settings.reduced.value = True
    assert page.line.data.picks.data["time"].max() < 800 * page.picks.time.max()
    assert not page.workspace.tables and not page.edits()
    page.data.choice.widget.value = "COCRUST reversed profile (synthetic)"
    assert len(page.fit.layers) == 5
    assert "Synthetic picks" in page.messages.notes.object


def test_the_visitors_own_line_is_kept_for_other_pages():
    workspace = Workspace()
    workspace.picks = replace(HILL.picks(), name="my line")
    page = RefractorsPage(workspace=workspace)
    assert workspace.tables["layers"]["dip"][2] == pytest.approx(HILL.truth.dip[1], abs=0.3)
    assert workspace.profiles and not page.settings.noise.widget.visible


def test_the_truth_and_the_noise_can_be_changed_but_interfaces_cannot_cross(page):
    page.settings.noise.value = 0.0
    page.truth.table.edit(2, "velocity", 4200)
    assert page.fit.layers.velocity[2] == pytest.approx(4.2, abs=1e-4)
    before = page.fit
    page.truth.table.edit(1, "left", -3)
    assert "cross" in page.messages.error.object and page.fit is before
    page.truth.buttons["Remove last"].clicks += 1
    assert len(page.fit.layers) == 2


def test_overruled_picks_and_a_typed_start_come_back_from_a_link_and_a_script(
    page, tmp_path, monkeypatch
):
    row = int(np.flatnonzero(page.fit.waves.layer == 2)[0])
    for rows, target in (([row], "Layer 2"), ([100, 101], "Nothing: switch off")):
        page.line.data.picks.selected.indices = rows
        page.branches.target.value = target
        page.branches.assign.clicks += 1
    page.start.table.edit(0, "velocity", 400)
    assert page.fit.waves.layer[row] == 1 and len(page.fit.search.breaks) == 238
    assert page.run.history[0].fit.layers.velocity[0] == 0.4
    other = RefractorsPage()
    other.restore_edits(json.loads(json.dumps(page.edits())))
    assert other.fit.rms == pytest.approx(page.fit.rms)
    (tmp_path / "picks.csv").write_text(page.downloads.files["Results"][1]()["picks.csv"])
    monkeypatch.chdir(tmp_path)
    exec(page.downloads.files["Python"][1](), names := {})
    assert names["fit"].rms == pytest.approx(page.fit.rms)
    other.restore_edits({"branches": [[10**6, 2]]})
    assert "cannot put row" in other.messages.error.object


def test_damping_lowers_the_resolution_and_a_parameter_lights_its_picks(page):
    page.resolution.select("v3")
    assert set(page.fit.waves.layer[page.line.data.picks.selected.indices]) == {2}
    page.settings.damping.slider.value = 200.0
    assert np.trace(page.resolution.appraisal.resolution) < 6
