"""A method with only a folder, plots and a record gets a command, a page, a report and an entry."""

import json
import sys
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from dashboard.frame.method_page import plain_page
from seiscore import Picks, registry
from seiscore.examples.example import Example
from seiscore.plots.figure import Figure, points
from seiscore.registry.record import LINE, PICKS, Method
from seiscore.reports.reference import method_entry
from seiscore.result import Result
from seiscore.settings import Settings, setting, takes

TABLE = "offset_m,time_ms\n10,5\n20,10\n90,99\n"


@dataclass(frozen=True, kw_only=True)
class SlopeSettings(Settings):
    reach: float | None = setting(None, "Greatest offset", "Ignore the rest.", unit="km", above=0)


@dataclass(frozen=True)
class Slope(Result):
    method = "slope"
    settings: SlopeSettings
    picks: Picks
    velocity: float
    notes: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ("The ground is uniform.",)

    def sentence(self):
        return f"The velocity is {self.picks.units.format_velocity(self.velocity)}."

    def to_dataframe(self):
        return pd.DataFrame({"velocity": [self.velocity]})

    def tables(self):
        return {"Picks": self.picks.units.table(self.to_dataframe(), {"velocity": "km/s"})}

    def json_fields(self):
        return {"velocity": self.velocity}


@takes(SlopeSettings)
def fit_slope(picks, **settings):
    """One velocity for the whole line."""
    chosen = SlopeSettings(**settings)
    near = picks.distance <= (chosen.reach or np.inf)
    return Slope(chosen, picks, picks.distance[near].sum() / picks.time[near].sum())


METHOD = Method(
    name="slope",
    title="Slope",
    group=LINE,
    question="How fast is the ground?",
    summary="One velocity.",
    settings=SlopeSettings,
    inputs=[PICKS],
    function=fit_slope,
    examples={"Two picks": lambda: Example({"picks": Picks([1, 2], [1, 2])})},
)


@pytest.fixture(autouse=True)
def registered(monkeypatch, tmp_path):
    def main(fit):
        return [Figure("Times", "x (km)", "t (s)", [points(fit.picks.distance, fit.picks.time)])]

    monkeypatch.setattr(registry, "NAMES", ("slope",))
    monkeypatch.setitem(
        sys.modules, "seiscore.registry.slope", SimpleNamespace(METHOD=METHOD, __spec__=True)
    )
    monkeypatch.setitem(
        sys.modules, "seiscore.plots.slope", SimpleNamespace(main=main, __spec__=None)
    )
    monkeypatch.chdir(tmp_path)
    (tmp_path / "picks.csv").write_text(TABLE)


def test_it_has_a_command_with_a_figure_and_a_report(cli, tmp_path):
    run = cli(
        "slope", "picks.csv", "--reach", 0.05, "--json", "--figure", "a.svg", "--report", "a.html"
    )
    assert json.loads(run.out)["velocity"] == pytest.approx(2)
    assert "<svg" in (tmp_path / "a.svg").read_text()
    assert "<td>Greatest offset</td><td>50 m</td>" in (tmp_path / "a.html").read_text()


def test_it_has_a_plain_page_and_a_reference_entry():
    page = plain_page(METHOD)()
    _ = page.sidebar, page.main
    page.source.read_pasted(TABLE)
    page.controls_by_name["reach"].widget.value = "50"
    assert (page.reach, page.answer.object) == (0.05, "The velocity is 2,000 m/s.")
    assert "`reach`<br>`--reach` | Greatest offset" in method_entry(METHOD)


@pytest.mark.parametrize("flag", ["--report", "--output"])
def test_a_command_refuses_to_write_over_its_input(cli, tmp_path, flag):
    (tmp_path / "alias.csv").symlink_to("picks.csv")
    for name in ("picks.csv", "./alias.csv"):
        run = cli("slope", "picks.csv", flag, name)
        assert (run.code, run.out) == (2, "") and "overwritten" in run.err
    assert (tmp_path / "picks.csv").read_text() == TABLE


def test_a_result_that_has_its_inputs_name_is_saved_under_another(cli, tmp_path):
    assert "result_picks.csv" in cli("slope", "picks.csv", "--output", ".").err
    assert (tmp_path / "picks.csv").read_text() == TABLE
    assert "velocity (m/s)" in (tmp_path / "result_picks.csv").read_text()


def test_a_failed_export_loses_neither_the_answer_nor_the_other_files(cli, tmp_path):
    run = cli("slope", "picks.csv", "--figure", "nowhere/a.svg", "--output", "out")
    assert run.code == 2 and "nowhere" in run.err
    assert run.out.startswith("The velocity is") and (tmp_path / "out" / "summary.txt").exists()
