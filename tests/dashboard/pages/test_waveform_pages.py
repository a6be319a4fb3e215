import runpy
from dataclasses import replace

import numpy as np
import pytest

from dashboard.pages.seismograms import SeismogramsPage
from dashboard.pages.waveforms import WaveformsPage
from dashboard.workspace import Workspace
from seiscore import Model, depth_bounds
from seiscore.examples.picks import noisy_first_arrivals
from seiscore.examples.waveforms import EXAMPLE_SECTIONS
from seiscore.forward.signals import Wavelet
from seiscore.forward.synthetics import Pulse, synthetic_seismograms
from seiscore.io.pulses import format_wavelet
from seiscore.io.records import format_records

TRUTH = Model.from_layers([0, 15, 32], [5.8, 6.6, 8.1])
START = Model.from_layers([0, 16, 31], [5.8, 6.6, 8.1], name="mine")


def rerun(page, folder, monkeypatch):
    """What the page's Python download makes of its other downloads."""
    for name, write in page.downloads.files.values():
        content = write()
        for member, data in (content if isinstance(content, dict) else {name: content}).items():
            (folder / member).parent.mkdir(exist_ok=True)
            (folder / member).write_bytes(data.encode() if isinstance(data, str) else data)
    monkeypatch.chdir(folder)
    return runpy.run_path(page.downloads.files["Python"][0])


def test_the_section_follows_its_controls_and_its_script_repeats_it(tmp_path, monkeypatch):
    page = SeismogramsPage(model=TRUTH)
    assert "with the traces that have every multiple" in page.answer.object
    page.settings.overlay.value = "The other ray method"
    assert "two ray methods" in page.answer.object
    reflection = 2 * np.hypot(15, page.scene.records.offset[1] / 2) / 5.8
    page.click(1, reflection)
    assert (page.detail.ray.number, page.detail.ray.time) == (2, pytest.approx(reflection))
    for tab in (1, 2):
        page.plots[-1].active = tab
    page.choose_ray(3)
    assert "Ray 3, reflected 32 km down" in page.answer.object
    wavelet = Wavelet.ricker(0.7)
    changes = [
        lambda: setattr(page.settings.method, "value", "mfm"),
        lambda: setattr(page.settings.exact, "value", "2"),
        lambda: setattr(page.settings.pulse.t_star, "value", 0.1),
        lambda: page.settings.pulse.read_response(b"ZEROS 1\nPOLES 1\n-9 0\nCONSTANT 3\n", "pz"),
        lambda: page.settings.pulse.read_wavelet(
            format_wavelet(wavelet.times, -wavelet.samples).encode(), "w.csv"
        ),
        lambda: page.editor.edit(lambda _: START),
    ]
    for change in changes:
        before = page.scene.records.samples
        change()
        assert not np.array_equal(before, page.scene.records.samples)
    again = rerun(page, tmp_path, monkeypatch)["records"]
    np.testing.assert_allclose(again.samples, page.scene.records.samples, atol=1e-12)
    page.settings.rays.value = "40"
    assert "no ray 40" in page.messages.error.object


def test_a_ray_is_chosen_by_keyboard_and_the_answer_says_what_is_on_show():
    page, said = SeismogramsPage(model=TRUTH), []
    settings = page.settings
    settings.trace.value, settings.ray.value = 1, 3
    assert (page.detail.trace, page.detail.ray.number) == (0, 3)
    page.click(2)
    assert settings.trace.value == 3
    page.choose_ray(1)
    assert f"after {page.detail.ray.distance / 5.8:.5g} s" in page.answer.object
    page.answer.param.watch(lambda event: said.append(event.new), "object")
    settings.overlay.value = "The other ray method"
    assert [words.split()[0] for words in said[-2:]] == ["Computing", "The"]
    settings.nearest.value = 0
    settings.overlay.value = "Nothing"
    assert page.messages.error.object == "Nearest (km) must be above zero"
    assert "No traces" in page.answer.object


def test_every_example_section_has_waves_in_every_trace():
    page = SeismogramsPage()
    for title in EXAMPLE_SECTIONS:
        page.models.load(title)
        assert page.messages.error.object == ""
        assert np.abs(page.scene.records.samples).max(axis=1).min() > 1e-7, title
    assert page.workspace.is_empty


def test_the_opening_fit_is_what_its_controls_ask_for():
    page = WaveformsPage()
    opening = page.fit
    assert "Travel times alone put" in page.messages.notes.object
    assert page.workspace.is_empty
    page.run.start()
    assert page.fit is not opening
    assert page.fit.layers.thickness == pytest.approx(opening.layers.thickness)
    page.appraisal.resolution.select("h10")
    assert len(page.section.figure.select_one({"name": "section_marked"}).data["x"]) == 1


def test_own_records_start_from_the_workspaces_bounds_or_picks(tmp_path, monkeypatch):
    pulse, workspace = Pulse(Wavelet.ricker(1)), Workspace(model=START)
    records = synthetic_seismograms(
        TRUTH, [80, 110, 140], pulse, method="reflectivity", duration=10
    )
    workspace.records = records
    page = WaveformsPage(workspace=workspace)
    assert workspace.profiles["Waveforms"].depth[-1] == pytest.approx(32, abs=0.1)
    assert "an example's model" not in page.messages.notes.object
    page.data.read({"a.sac": b"not SAC"})
    assert "a.sac" in page.messages.error.object
    page.data.read(format_records(replace(records, start=records.start - records.offset / 2)))
    assert "no wave of the model arrives" in page.messages.error.object
    page.data.reduced_by.value = 2
    assert page.fit.misfit < 1e-3
    assert workspace.records.name == "4 files"
    page.settings.method.value = "cagniard"
    page.settings.from_bounds.value = True
    assert "no travel-time bounds" in page.messages.error.object

    picks = noisy_first_arrivals(TRUTH, np.linspace(20, 260, 13), 0.02)
    workspace.picks = picks
    page.run.start()
    assert {"shallowest", "deepest"} < {each.label for each in page.fit.attempts}
    assert "Travel times alone put" in page.messages.notes.object

    workspace.picks = None
    workspace.tables["envelope"] = depth_bounds(picks, cells=30).envelope.to_dataframe()
    workspace.profiles["Bounds: deepest"] = TRUTH
    page.run.start()
    assert page.fit.attempts[-1].path[0].layers.thickness == pytest.approx([15, 17])
    assert len(page.step.request.envelope.velocity) == len(workspace.tables["envelope"])
    again = rerun(page, tmp_path, monkeypatch)["fit"]
    assert again.layers.thickness == pytest.approx(page.fit.layers.thickness, abs=0.01)


def test_own_records_fitted_from_an_examples_model_say_so():
    page = WaveformsPage()
    records, page.run.start = page.data.records, page.run.step
    page.data.read(format_records(records))
    assert page.messages.notes.object.startswith("The start is an example's model")
