import runpy

from dashboard.pages.waveguide import WaveguidePage
from seiscore.examples.ray_data import times_only


def test_shuffles_twins_and_the_script_that_reproduces_them(tmp_path, monkeypatch, capsys):
    page = WaveguidePage()
    page.shuffle()
    assert "times are unchanged" in page.messages.notes.object and page.edits() == {"shuffle": 1}
    page.twin.value = 4.5
    assert page.other.profile.model.vp.min() == 4.5
    page.twin.value = 9.0
    assert "must be slower" in page.messages.error.object
    page.twin.value = 5.0

    before = page.solution.result.breaks[0].thickness[0]
    page.settings.min_velocity.value = 4.9
    assert page.solution.result.breaks[0].thickness[0] > before
    assert page.other.profile.model.name == "twin at 5 km/s"

    monkeypatch.chdir(tmp_path)
    (tmp_path / "picks.csv").write_text(page.downloads.files["Models"][1]()["picks.csv"])
    (tmp_path / "run.py").write_text(page.downloads.files["Python"][1]())
    assert runpy.run_path("run.py")["twin"].name == "twin at 5 km/s"
    assert capsys.readouterr().out.splitlines()[0] == page.answer.object


def test_an_unbroken_curve_says_so_until_a_break_is_named():
    page = WaveguidePage(picks=times_only().picks)
    assert "no break" in page.answer.object and page.tables()["Breaks"].empty
    page.settings.breaks.value = "fifty"
    assert "as numbers" in page.messages.error.object
    page.settings.breaks.value = "52"
    assert "between 50 km and 55 km" in page.answer.object
