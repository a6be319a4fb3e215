import json
import runpy
from dataclasses import replace

import numpy as np
import pytest

from dashboard import view
from dashboard.pages.layers import LayersPage
from dashboard.pages.reflectors import ReflectorsPage
from dashboard.workspace import Workspace
from seiscore import Picks
from seiscore.io import format_picks
from seiscore.units import Units


@pytest.mark.parametrize("kind", [LayersPage, ReflectorsPage])
def test_every_example_is_solved_and_every_aspect_drawn(kind):
    page = kind()
    aspects = page.resolution.aspect.options
    for k, title in enumerate(page.method.examples):
        page.data.choice.widget.value = title
        page.resolution.aspect.value = aspects[k % len(aspects)]
        assert page.messages.error.object == "" and page.fit.step.converged
        assert ("wrongly named" in page.messages.notes.object) == ("Wrongly" in title)


def test_damping_lowers_the_resolution_drawn_and_a_parameter_lights_its_picks():
    page = LayersPage()
    page.settings.damping.slider.value = 50.0
    drawn = page.resolution.heat_map.source.data["value"][0]
    assert np.diag(drawn).min() < 0.7 and page.fit.appraisal.damping == 50
    page.settings.damping.rule.value = "Adaptive"
    page.resolution.select("vp3")
    assert page.resolution.caption.object.startswith("vp3 trades off")
    lit = page.data_fit.picks.selected.indices
    assert "H2" in page.fit.picks.phase[lit] and lit == page.section.rays.lines.selected.indices


def test_steps_and_replay_show_earlier_iterates():
    page = LayersPage()
    page.run.replay.value = 0
    assert page.fit.layers.thickness.tolist() == [11, 14]
    for _ in range(2):
        page.run.step()
    page.side.tabs.active = 1
    page.side.tabs.active = 2
    assert len(page.side.error_bars.source.data["row"]) == 5
    assert page.side.convergence.source.data["step"] == [0, 1]
    assert (page.fit.stage.title, page.fit.step.number) == ("times", 1)


def test_an_edited_truth_is_recovered_and_travels_in_a_link():
    page = LayersPage()
    page.editors["truth"].edit(0, "thickness", "12")
    assert page.fit.layers.thickness[0] == pytest.approx(12, abs=0.05)
    page.editors["truth"].edit(1, "vs", 9)
    assert "layer 2: vs" in page.messages.error.object
    assert page.editors["truth"].table.value["vs"][1] == "3.753"
    other = LayersPage()
    list(view.restore(other, json.loads(json.dumps(view.capture(page, []), allow_nan=False))))
    assert other.fit.layers.thickness.tolist() == page.fit.layers.thickness.tolist()


def test_a_radius_bends_a_true_plane():
    page = ReflectorsPage()
    page.editors["truth"].edit(0, "radius", "")
    assert page.fit.reflector.segments[0].curvature == pytest.approx(0, abs=2e-3)
    page.editors["truth"].edit(0, "radius", 40)
    assert page.fit.reflector.segments[0].radius == pytest.approx(40, rel=0.05)


@pytest.mark.parametrize("kind", [LayersPage, ReflectorsPage])
def test_an_upload_is_fitted_kept_and_reproduced(kind, tmp_path, monkeypatch):
    page = kind()
    example = list(page.method.examples.values())[-1 if kind is LayersPage else 0]
    picks = replace(example.picks(), units=Units("m", "ms"))
    page.data.read(format_picks(picks).encode(), "mine.csv")
    assert page.shown.truth is None and " m" in page.answer.object
    page.settings.damping.slider.value = 1.0
    monkeypatch.chdir(tmp_path)
    files = page.downloads.files["Result"][1]() | {"fit.py": page.downloads.files["Python"][1]()}
    for name, content in files.items():
        (tmp_path / name).write_text(content, encoding="utf-8")
    again = runpy.run_path("fit.py")["fit"]
    assert again.step.parameters == pytest.approx(page.fit.step.parameters)
    assert kind(workspace=page.workspace).fit.picks.name == page.fit.picks.name
    assert "Predictions" in page.report().html()


def test_first_arrivals_from_another_page_are_offered_but_not_forced():
    workspace = Workspace()
    workspace.picks = Picks([1.0, 2, 3], [0.2, 0.4, 0.5], name="breaks")
    page = LayersPage(workspace=workspace)
    assert page.shown.truth is not None and not workspace.profiles
    page.data.choice.widget.value = "Yours: breaks"
    assert "no phase column" in page.messages.error.object and "No fit" in page.answer.object
