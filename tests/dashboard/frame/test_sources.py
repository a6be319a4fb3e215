import pytest

from dashboard.frame import links, picks_source
from dashboard.frame.sources import FilesSource, IncompleteError
from seiscore import Picks, SeiscoreError
from seiscore.errors import InputError
from tests.dashboard.frame.toy import EXAMPLE, CountPage, opened

TABLE = "offset_m,time_ms\n5,10\n9,17\n"


@pytest.fixture
def page():
    return opened()


def test_a_second_paste_replaces_nothing_and_each_keeps_its_settings(page):
    page.source.read_pasted(TABLE)
    page.param.update(last=7, exclude=(1,))
    page.source.read_pasted(TABLE + "20,30\n")
    assert (page.last, page.exclude, len(page.picks)) == (3, (), 3)
    again = opened(workspace=page.workspace)
    assert list(again.source.titles().values())[:2] == [
        "Yours: pasted picks (2)",
        "Yours: pasted picks",
    ]
    again.source.choose("Yours: pasted picks")
    assert (again.last, again.exclude, len(again.picks)) == (7, (1,), 2)


def test_an_edit_keeps_the_settings_and_the_picks_left_out_follow_their_traces():
    line = Picks.from_line(0, [1, 2, 3], [1, 2, 3])
    page = opened(picks=line, last=5, exclude=[2])
    page.source.edit(line.select([1, 2]))
    assert (page.last, page.exclude, len(page.workspace.items)) == (5, (1,), 1)


def test_two_tabs_that_edit_one_item_both_keep_their_edits():
    first = opened(picks=Picks([1, 2], [1, 2]))
    second = opened(workspace=first.workspace)
    first.source.edit(Picks([1, 2], [1, 2.1]))
    second.source.edit(Picks([1, 2], [1.1, 2]))
    assert [each.time.tolist() for each in first.workspace.surveys.values()] == [[1, 2.1], [1.1, 2]]


def test_declared_columns_and_units_settle_a_bare_table_and_only_that_one(page):
    page.source.read(b"10 5\n17 9\n25 15\n", "bare.txt")
    assert page.picks is EXAMPLE
    assert "bare.txt" in page.messages.error.object
    asked = page.source.question
    assert asked.preview.object == "10 5\n17 9\n25 15"
    assert asked.columns[1].label.startswith("Column 2: 5, 9, 15")
    asked.columns[0].value, asked.columns[1].value = "time", "distance"
    assert "Which units" in asked.question.object
    asked.length_unit.value, asked.time_unit.value = "m", "ms"
    assert (asked.question.object, page.messages.error.object) == ("", "")
    assert page.picks.time.tolist() == pytest.approx([0.010, 0.017, 0.025])
    assert len(page.workspace.items) == 1
    page.source.read(b"distance,time\n10,2\n20,4\n", "next.csv")
    assert page.picks.distance.tolist() == [10, 20]


def test_text_that_the_box_may_have_cut_short_is_refused(page):
    page.source.read_pasted((TABLE + "100,20.5\n" * 300_000)[: picks_source.MAX_PASTED_CHARACTERS])
    assert page.picks is EXAMPLE
    assert "upload" in page.messages.error.object


def test_a_field_set_is_fetched_only_when_chosen_and_a_failure_loses_nothing(monkeypatch):
    asked = []

    def offline(name):
        asked.append(name)
        raise SeiscoreError("could not download")

    monkeypatch.setattr(picks_source, "field_picks", offline)
    monkeypatch.setattr(picks_source, "is_available", lambda name: False)
    monkeypatch.setattr(picks_source, "_field_example", picks_source._field_example.__wrapped__)
    page = opened()
    chooser = page.source._list
    assert asked == [] and chooser.options[1].endswith("(download)")
    chooser.value = chooser.options[1]
    assert (len(asked), page.messages.error.object) == (1, "could not download")
    assert (page.picks, chooser.value) == (EXAMPLE, "Example")


class TwoFilesPage(CountPage):
    def make_sources(self):
        def parse(files):
            if b"junk" in files.values():
                raise InputError("junk")
            if {"x", "t"} - set(files):
                raise IncompleteError("both x and t are needed")
            return {"picks": Picks(list(files["x"]), list(files["t"]))}

        return [FilesSource(self, ["picks"], {}, parse, kind="pair", label="Files", formats="")]


def test_files_that_come_one_by_one_are_kept_and_none_is_overwritten():
    page = opened(TwoFilesPage)
    page.source.read_files({"x": b"\1\2"})
    page = opened(TwoFilesPage, workspace=page.workspace)
    assert page.messages.error.object == "both x and t are needed"
    page.source.read_files({"t": b"\1\2"})
    page.last = 5
    page.source.read_files({"t": b"junk"})
    assert (page.messages.error.object, page.picks.time.tolist()) == ("junk", [1, 2])
    page.source.read_files({"t": b"\3\4"})
    assert (page.last, page.picks.time.tolist()) == (5, [3, 4])
    assert [item.data["t"] for item in page.workspace.items.values()] == [b"\1\2", b"\3\4"]


@pytest.mark.parametrize(
    ("state", "named"),
    [
        ({"data": {"picks": "example:Gone"}}, "Gone"),
        ({"settings": {"gone": 1}}, "gone"),
        ({"settings": {"last": "many"}}, "last"),
        ({"settings": {"result": 1}}, "result"),
        ({"edits": {"picks": {"time": {"rows": [9], "values": [1]}}}}, "the edits"),
        ({"settings": 3}, "damaged"),
    ],
)
def test_what_a_link_cannot_restore_is_named(state, named):
    page = opened(link=links.to_link(state))
    assert named in page.messages.notice.object
    assert page.result.status == "finished"


def test_a_cut_link_is_refused(page):
    assert "cut short" in opened(link=page.link()[0][:-12]).messages.notice.object
