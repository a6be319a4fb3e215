import json
import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from dashboard.frame import pulse
from dashboard.pages.seismograms import SeismogramsPage
from dashboard.pages.waveforms import WaveformsPage
from seiscore import Model, Workspace, read_workspace
from seiscore.examples.picks import noisy_first_arrivals
from seiscore.examples.waveforms import SECTION_EXAMPLES
from seiscore.forward.signals import Wavelet
from seiscore.forward.synthetics import Pulse, synthetic_seismograms
from seiscore.io.document import write_folder
from seiscore.io.pulses import format_wavelet
from seiscore.io.records import format_records
from seiscore.methods.seismograms import synthetic_section

TRUTH = Model.from_layers([0, 15, 32], [5.8, 6.6, 8.1])
START = Model.from_layers([0, 16, 31], [5.8, 6.6, 8.1], name="mine")
SAVED = Path(__file__).parents[2] / "release" / "saved"
QUICK = {"wavelet": "ricker", "frequency": 1, "method": "cagniard", "bracket": False}


@pytest.fixture(scope="module")
def records():
    return synthetic_seismograms(TRUTH, [80, 110, 140], Pulse(Wavelet.ricker(1)), duration=10)


@pytest.fixture
def rerun(tmp_path, monkeypatch):
    """What a page's Python download makes of its Results download."""

    def run(page):
        write_folder(page.files(), tmp_path)
        monkeypatch.chdir(tmp_path)
        return runpy.run_path(f"{page.route}.py")["result"]

    return run


def test_the_section_follows_its_settings_and_files_and_its_script_repeats_it(rerun):
    page, wavelet = SeismogramsPage(model=TRUTH, compare=None), Wavelet.ricker(0.7)
    turned = format_wavelet(wavelet.times, -wavelet.samples).encode()
    changes = [
        lambda: page.param.update(method="mfm"),
        lambda: page.param.update(exact_rays=[2]),
        lambda: page.param.update(t_star=0.1),
        lambda: pulse.upload(page, "instrument", b"ZEROS 1\nPOLES 1\n-9 0\nCONSTANT 3\n", "pz"),
        lambda: pulse.upload(page, "wavelet", turned, "w.csv"),
        lambda: page.editor.edit(lambda _: START),
    ]
    for change in changes:
        before = page.result.records.samples
        change()
        assert not np.array_equal(before, page.result.records.samples)
    for again in (rerun(page), SeismogramsPage(workspace=page.workspace).result):
        np.testing.assert_allclose(again.records.samples, page.result.records.samples, atol=1e-12)
    assert "not in your workspace" in SeismogramsPage(link=page.link()[0]).messages.error.object
    page.rays = [40]
    assert "no ray 40" in page.messages.error.object


def test_a_click_or_a_number_chooses_a_ray_and_the_answer_follows():
    page = SeismogramsPage(model=TRUTH, compare="other")
    assert page.main and "with those by Modified First Motion" in page.answer.object
    reflection = 2 * np.hypot(15, page.result.records.offset[1] / 2) / 5.8
    page.click(1, reflection)
    assert (page.trace_shown, page.ray_shown, page.detail.ray.time) == (2, 2, approx(reflection))
    page.ray_shown = 3
    assert "Ray 3, reflected 32 km down" in page.answer.object
    assert page.live["contour"].figure.title.endswith("ray 3")
    page.ray_shown = 1
    assert f"after {page.detail.ray.distance / 5.8:.5g} s" in page.answer.object
    page.nearest = 0
    assert "Nearest" in page.messages.error.object
    assert page.answer.object.startswith("This is an earlier result")


def test_rays_may_be_typed_as_a_range():
    page = SeismogramsPage(compare=None)
    typed = page.control("rays")[0]
    typed.value = "1-2"
    assert page.rays == (1, 2)
    assert page.messages.error.object == ""


@pytest.mark.parametrize("title", SECTION_EXAMPLES)
def test_every_example_section_has_waves_in_every_trace(title):
    example = SECTION_EXAMPLES[title]()
    section = synthetic_section(**example.data, **{**example.settings, "compare": None})
    assert np.abs(section.records.samples).max(axis=1).min() > 1e-7


def test_a_link_brings_the_senders_edit_of_the_same_example():
    sender, mine = SeismogramsPage(compare=None), SeismogramsPage(compare=None)
    sender.editor.type_in(0, "vp", 1.4)
    mine.editor.type_in(0, "vp", 1.6)
    page = SeismogramsPage(workspace=mine.workspace, link=sender.link()[0])
    assert page.result.model.vp[0] == 1.4
    assert [item.data.vp[0] for item in page.workspace.items.values()] == [1.6, 1.4]


def test_one_button_hands_the_traces_and_their_model_to_the_inversion():
    made = SeismogramsPage(model=TRUTH, traces=3, compare=None)
    made.invert()
    page = WaveformsPage(workspace=made.workspace)
    assert (page.records, page.model) == (made.result.records, TRUTH)
    assert page.result.misfit < 1e-3
    page.editor.type_in(1, "depth", 14.5)
    assert page.messages.error.object == ""


def test_own_records_are_read_again_and_compared_with_the_bounds(records, rerun):
    page = WaveformsPage(workspace=Workspace(records=records, model=START), **QUICK)
    assert page.workspace.profiles["Waveforms"].depth[-1] == approx(32, abs=0.1)
    assert "an example's model" not in " ".join(page.remarks())
    page.picks = noisy_first_arrivals(TRUTH, np.linspace(20, 260, 13), 0.02)
    assert {"shallowest", "deepest"} < {each.label for each in page.result.attempts}
    assert "Travel times alone put" in page.remarks()[0]
    page.workspace.settings[f"bounds/{page.sources['picks'].key}"] = {"cells": 30, "ensemble": 9}
    page = WaveformsPage(workspace=page.workspace)
    assert page.result.settings.bounds == {"cells": 30}
    assert rerun(page).layers.thickness == approx(page.result.layers.thickness, abs=0.01)

    page.source.read_files({"a.sac": b"not SAC"})
    assert "a.sac" in page.messages.error.object
    reduced = replace(records, start=records.start - records.offset / 2)
    page.source.read_files(format_records(reduced))
    assert "no wave of the model arrives" in page.messages.error.object
    assert (page.model, page.picks) == (START, None)
    page.source.hints["reduced_by"].value = 2
    assert page.result.status == "finished" and page.result.misfit < 1e-3


def test_an_example_brings_its_own_start_and_own_records_bring_theirs(records):
    page = WaveformsPage(workspace=Workspace(records=records, model=START), **QUICK)
    own, listed = page.key, page.sources["model"].view()[0][0]
    page.source.choose("Transition, primaries (synthetic)")
    assert listed.value == "Transition, primaries (synthetic)"
    assert "8.1 km/s is reached at 15.3" in page.sentence()
    assert page.main
    page.resolution.select("h10")
    assert len(page.live["section"].marks("marked").layer) == 2
    page.source.choose(own)
    assert (listed.value, page.result.problem.start.thickness[0]) == ("Yours: mine", 16)


def test_own_records_fitted_from_an_examples_model_say_so():
    example = WaveformsPage().records
    page = WaveformsPage(records=replace(example), iterations=1, **QUICK | {"frequency": 5})
    assert page.remarks()[0].startswith("The start is an example's model")


def test_what_the_first_release_saved_gives_its_numbers():
    link = json.loads((SAVED / "links.json").read_text("utf-8"))["seismograms"]["link"]
    assert "correlate -0.254 to 0.952" in SeismogramsPage(link=link).sentence()
    page = WaveformsPage(workspace=read_workspace(SAVED / "waveforms.seiscore"))
    assert "5 traces went from 0.16 to 0.13" in page.sentence()
