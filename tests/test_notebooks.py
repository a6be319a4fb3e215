"""The notebooks run, blank or answered, and the labs' checks tell right from wrong.

Cells are executed in this process, which spares starting a kernel for each notebook.
"""

import re
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import panel as pn
import panel_material_ui as pmui
import pytest

from dashboard.frame.page import Page
from seiscore.examples import field
from seiscore.teaching.checks import Checks

FOLDER = Path(__file__).parents[1] / "notebooks"
LABS = sorted(FOLDER.glob("lab*.ipynb"))
each_lab = pytest.mark.parametrize("lab", LABS, ids=lambda path: path.stem)


@pytest.fixture(autouse=True)
def offline_and_without_a_screen(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(field, "_cache", lambda: tmp_path)
    monkeypatch.setattr(field, "_download", lambda place, *_: pytest.fail(f"fetched {place}"))
    # It would change Panel's settings for every later test.
    monkeypatch.setattr(pn, "extension", lambda *names, **settings: None)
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


def shown_pages(names):
    pages = [value for value in names.values() if isinstance(value, Page)]
    assert pages
    for page in pages:
        assert page.messages.error.object == ""
        assert page.has_result()
    return pages


def spoiled(answer):
    """Wrong answers: every other letter, or the numbers with every third one changed."""
    if isinstance(answer, str):
        return sorted(set("abcd") - {answer})
    numbers = np.array(answer() if callable(answer) else answer, float)
    change = 0.3 * np.abs(numbers).max() * (np.arange(numbers.size) % 3 == 0).reshape(numbers.shape)
    return [numbers + change, numbers - change]


@pytest.fixture
def wrong_answers_go_first(monkeypatch):
    """Before it judges an answer, each check must refuse spoiled copies of it."""
    judge = Checks._judge

    def judge_all(self, label, answer, fault_of):
        for wrong in spoiled(answer):
            judge(self, label, wrong, fault_of)
            assert self.verdicts[label] == "wrong", f"{label} accepts {wrong}"
        judge(self, label, answer, fault_of)

    monkeypatch.setattr(Checks, "_judge", judge_all)


def words_on(page):
    """The labels of its controls, folded or not, and of their options."""
    for fold in page.sidebar.select(pmui.Accordion):
        fold.active = [0]
    widgets = page.sidebar.select(pn.widgets.WidgetBase)
    options = [str(option) for each in widgets for option in getattr(each, "options", None) or ()]
    folds = [title for fold in page.sidebar.select(pmui.Accordion) for title in fold._names]
    return [*(each.label for each in widgets), *options, *folds]


@each_lab
def test_answers_pass_every_check_on_field_data(lab, field_data, wrong_answers_go_first, capsys):
    cells, answers = cells_of(lab), answers_to(lab)
    assert list(answers) == [cell.id for cell in cells if cell.id.startswith("exercise")]
    names = run(cells, {}, answers)
    assert list(names["check"].verdicts.values()) == ["right"] * len(answers)
    printed = capsys.readouterr().out
    assert "stand-in is used" not in printed
    assert "Run this cell again" not in printed

    pages, instructions = shown_pages(names), [cell for cell in cells if tagged(cell, "try")]
    for page, cell in zip(pages, instructions, strict=True):
        offered = words_on(page)
        for name in re.findall(r"\*\*(.+?)\*\*(?!\*)", cell.source):
            assert any(each.startswith(name.replace("\\", "")) for each in offered), name


@each_lab
def test_blank_lab_runs_on_a_stand_in_and_can_then_be_answered(lab, monkeypatch, capsys):
    monkeypatch.delenv("SEISCORE_DATA", raising=False)
    # The pages use neither field data nor answers, and are the dearest cells.
    cells = [cell for cell in cells_of(lab) if not tagged(cell, "page")]
    names, answers = run(cells, {}), answers_to(lab)
    assert list(names["check"].verdicts.values()) == ["blank"] * len(answers)
    assert "synthetic stand-in is used" in capsys.readouterr().out

    run([cell for cell in cells if cell.id.startswith(("exercise", "check"))], names, answers)
    assert list(names["check"].verdicts.values()) == ["right"] * len(answers)


def test_the_tour_of_depth_bounds_runs():
    shown_pages(run(cells_of(FOLDER / "bounds.ipynb"), {}))


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.ipynb")), ids=lambda path: path.stem)
def test_notebook_is_valid_and_has_no_outputs(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
