"""The notebooks run, blank or answered, and the labs' checks tell right from wrong.

Cells are executed in this process, which spares starting a kernel for each notebook.
"""

import os
import re
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import panel as pn
import panel_material_ui as pmui
import pytest

from dashboard.frame.method_page import MethodPage
from seiscore.examples import field
from seiscore.examples.models import EXAMPLE_MODELS
from seiscore.teaching.checks import Checks

FOLDER = Path(__file__).parents[1] / "notebooks"
LABS = sorted(FOLDER.glob("lab*.ipynb"))


@pytest.fixture(autouse=True)
def offline_and_without_a_screen(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(field, "_cache", lambda: tmp_path)
    monkeypatch.setattr(field, "_download", lambda place, *_: pytest.fail(f"fetched {place}"))
    # It would change Panel's settings for every later test.
    monkeypatch.setattr(pn, "extension", lambda *names, **settings: None)
    # A page's opening example is solved in the dashboard's tests. Here only its controls matter.
    monkeypatch.setattr(MethodPage, "_solve_if_changed", lambda *_: None)
    plt.switch_backend("agg")
    yield
    plt.close("all")


def cells_of(path):
    return nbformat.read(path, as_version=4).cells


def tagged(cell, tag):
    return tag in cell.metadata.get("tags", ())


def answers_to(lab):
    """The worked code, by the id of the cell that it replaces."""
    text = (FOLDER / "answers" / f"{lab.stem}.md").read_text(encoding="utf-8")
    found = re.findall(r"^## (\d+)\.(\d+)\n\n```python\n(.*?)^```", text, re.S | re.M)
    return {f"exercise-{number}-{part}": code for number, part, code in found}


def run(cells, names, answers=None):
    for cell in cells:
        if cell.cell_type == "code":
            exec(compile((answers or {}).get(cell.id, cell.source), cell.id, "exec"), names)
            plt.close("all")
    return names


def spoiled(answer):
    """Wrong answers: every other letter, or the numbers with every third one changed."""
    if isinstance(answer, str):
        return sorted(set("abcd") - {answer})
    numbers = np.array(answer() if callable(answer) else answer, float)
    change = 0.3 * np.abs(numbers).max() * (np.arange(numbers.size) % 3 == 0).reshape(numbers.shape)
    return [numbers + change, numbers - change]


def put_wrong_answers_first(monkeypatch):
    """Before it judges an answer, each check must refuse spoiled copies of it."""
    judge = Checks._judge

    def judge_all(self, label, answer, fault_of):
        for wrong in spoiled(answer):
            judge(self, label, wrong, fault_of)
            assert self.verdicts[label] == "wrong", f"{label} accepts {wrong}"
        judge(self, label, answer, fault_of)

    monkeypatch.setattr(Checks, "_judge", judge_all)


def words_on(page):
    """The titles of its folds and tabs, and its controls' labels, without units, and options."""
    for fold in page.sidebar.select(pmui.Accordion):
        fold.active = [0]
    parts = [*page.sidebar.select(), *page.main.select()]
    words = [name for each in parts for name in getattr(each, "_names", ())]
    for widget in (each for each in parts if isinstance(each, pn.widgets.WidgetBase)):
        words += [widget.label.split(" (")[0], *map(str, getattr(widget, "options", None) or ())]
    # Some controls and options appear only with a result, or with another setting.
    for setting in page.declared.values():
        words += [setting.label, *setting.choices.values()]
    return set(words)


def assert_instructions_fit_the_pages(cells, names):
    pages = [value for value in names.values() if isinstance(value, MethodPage)]
    for page, cell in zip(pages, [cell for cell in cells if tagged(cell, "try")], strict=True):
        assert page.messages.error.object == ""
        named = {name.replace("\\", "") for name in re.findall(r"\*\*(.+?)\*\*(?!\*)", cell.source)}
        assert named and named - words_on(page) == set()


@pytest.mark.parametrize("lab", LABS, ids=lambda path: path.stem)
def test_a_lab_runs_blank_and_its_answers_pass(lab, monkeypatch, capsys):
    cells, answers = cells_of(lab), answers_to(lab)
    assert list(answers) == [cell.id for cell in cells if cell.id.startswith("exercise")]
    first_real = [tagged(cell, "field") for cell in cells].index(True)

    def verdicts():
        return list(names["check"].verdicts.values())

    with monkeypatch.context() as fresh_install:
        fresh_install.delenv("SEISCORE_DATA", raising=False)
        names = run(cells, {})
    assert verdicts() == ["blank"] * len(answers)
    assert "synthetic stand-in is used" in capsys.readouterr().out
    assert_instructions_fit_the_pages(cells, names)

    put_wrong_answers_first(monkeypatch)
    needs_answers = [each for each in cells if each.id in answers or "check." in each.source]
    run(needs_answers, names, answers)
    assert verdicts() == ["right"] * len(answers)

    # Only the cells from here on depend on the field data.
    if os.environ.get("SEISCORE_DATA"):
        run(cells[first_real:], names, answers)
        assert verdicts() == ["right"] * len(answers)
        assert not re.search("stand-in is used|Run this cell again", capsys.readouterr().out)


def paper(name):
    return run(cells_of(FOLDER / f"paper_{name}.ipynb"), {})


def test_jurkevics_matrix_is_as_printed_and_its_extremes_lie_inside_the_bounds():
    found = paper("jurkevics_1980")
    assert found["ours"] == pytest.approx(np.array(found["published"]), abs=0.001)
    least, greatest = found["depths"].loc[["Weighted", "Hard limits", "Guaranteed"]].to_numpy().T
    assert (np.diff(least) < 0).all() and (np.diff(greatest) > 0).all()


def test_burmins_layer_comes_back_and_unlike_waveguides_fit_alike():
    found = paper("burmin_1992")
    assert (found["velocity"], found["thickness"]) == pytest.approx((5.5, 4))
    thickness, rms = found["fits"].to_numpy().T
    assert np.ptp(thickness) > 1 and rms.max() < 0.01


def test_shahriars_tables_come_back_but_for_the_resolution_of_density():
    found = paper("shahriar_1987")
    circle, layers = found["anticline"], found["layers"]
    assert list(circle["Exact times"]) == pytest.approx(list(circle["Table 4.1"]), abs=0.011)
    assert list(layers["Top layer given"]) == pytest.approx(list(layers["Table 3.1"]), abs=0.001)
    assert layers["Nothing given, resolution"].iloc[-3:].sum() < 2.01


def test_four_steps_leave_the_hypocentres_as_shah_and_udwadia_found_them():
    found = paper("shah_udwadia_1978")
    assert found["start_misfit"] == pytest.approx(6.10)
    published, four_steps, converged = found["results"][["x error", "Depth error"]].to_numpy()
    assert four_steps == pytest.approx(published, abs=0.1)
    assert converged.max() < 0.001 and found["depth_error"] > 2


def test_mellmans_transition_comes_back_within_his_iterations():
    for crust, transition, iterations in paper("mellman_1979")["results"].to_numpy():
        assert (crust, transition) == pytest.approx((5, 2), abs=0.02) and iterations < 25


def test_the_field_lab_finds_the_bedrock_of_its_stand_in(monkeypatch):
    monkeypatch.delenv("SEISCORE_DATA", raising=False)
    found = run(cells_of(FOLDER / "field_lab.ipynb"), {})
    truth = EXAMPLE_MODELS["Soil over bedrock"].build().depth_reaching(found["ROCK"])[0]
    depths = found["depths"]
    assert ((depths["depth_low"] <= truth) & (truth <= depths["depth_high"])).mean() > 0.8


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.ipynb")), ids=lambda path: path.stem)
def test_notebook_is_valid_and_has_no_outputs(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
