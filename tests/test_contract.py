"""What holds for every method's record and result, on its first example."""

import inspect
import json
import runpy
from functools import cache

import holoviews as hv
import pandas as pd
import pytest

from seiscore import SeiscoreError, plots, registry
from seiscore.io.document import write_folder
from seiscore.reports.document import report_of
from seiscore.reports.script import input_files, python_script
from seiscore.settings import Settings, settings_of

pytestmark = pytest.mark.parametrize("method", registry.methods(), ids=lambda method: method.name)


@cache
def solved(name):
    method = registry.method_named(name)
    example = next(iter(method.examples.values()))()
    data = {each.name: example.data.get(each.name) for each in method.inputs}
    settings = {k: v for k, v in example.settings.items() if k in settings_of(method.settings)}
    arguments = {name: value for name, value in data.items() if value is not None} | settings
    return arguments, list(method.steps(**arguments))


def test_help_shows_every_setting_and_a_wrong_name_is_refused(method):
    declared = settings_of(method.settings)
    assert set(declared) <= set(inspect.signature(method.function).parameters)
    assert all(f"{name} : " in method.function.__doc__ for name in declared)
    name = max(declared, key=len)
    with pytest.raises(SeiscoreError, match=f"did you mean '{name}'"):
        method.function(**{name + "x": 1})


def test_only_the_last_step_is_final(method):
    *earlier, last = solved(method.name)[1]
    assert {step.status for step in earlier} <= {"unfinished", "preview"}
    assert last.status == "finished"


def test_a_result_has_the_one_shape(method, tmp_path):
    result = solved(method.name)[1][-1]
    assert result.method_name == method.name
    assert isinstance(result.settings, Settings)
    assert all(isinstance(line, str) for line in (*result.notes, *result.assumptions))
    assert result.assumptions
    assert result.summary().startswith(result.sentence())
    assert isinstance(result.to_dataframe(), pd.DataFrame)
    assert any("(" in str(name) for name in next(iter(result.tables().values())))
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["status"] == "finished"
    result.save(tmp_path)
    assert sum(path.is_file() for path in tmp_path.rglob("*")) == len(result.files()) > 1


def test_a_cancelled_result_says_so_everywhere(method):
    arguments, steps = solved(method.name)
    result = steps[-1].marked("cancelled")
    said = (result.summary(), result.files()["summary.txt"], report_of(result, arguments).html())
    assert all("cancelled" in each for each in said)
    assert result.to_dict()["status"] == "cancelled"
    assert plots.main_figures(result)[0].title.endswith("(cancelled)")


def test_it_plots_and_shows_itself_in_a_notebook(method):
    result = solved(method.name)[1][-1]
    plot = result.plot()
    assert isinstance(plot, hv.Overlay | hv.Layout)
    assert hv.render(plot, backend="bokeh") is not None
    assert "data:image/png" in result._repr_html_()


def test_its_script_repeats_it(method, tmp_path, monkeypatch):
    arguments, steps = solved(method.name)
    files = input_files(method, arguments) | {"run.py": python_script(method, arguments)}
    write_folder(files, tmp_path)
    monkeypatch.chdir(tmp_path)
    assert runpy.run_path("run.py")["result"].sentence() == steps[-1].sentence()
