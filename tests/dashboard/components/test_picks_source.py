import pytest

from dashboard.components import picks_source
from dashboard.components.picks_source import PicksSource
from dashboard.components.text import Messages
from dashboard.workspace import Workspace
from seiscore import Picks, SeiscoreError

EXAMPLE = Picks([1, 2], [0.2, 0.4])


@pytest.fixture
def messages():
    return Messages()


def source_over(messages, workspace=None):
    return PicksSource({"Example": lambda: EXAMPLE}, messages, workspace or Workspace())


def test_an_upload_is_kept_for_other_pages_and_can_be_chosen_again(messages):
    workspace = Workspace()
    source = source_over(messages, workspace)
    source.upload.param.update(filename="a.csv", value=b"offset_m,time_ms\n5,10\n9,17\n")
    own, title = source.picks, source.choice.widget.value
    assert own.distance.tolist() == pytest.approx([0.005, 0.009])
    assert source_over(messages, workspace).picks is own
    source.choice.widget.value = "Example"
    assert source.picks is EXAMPLE
    source.choice.widget.value = title
    assert source.picks is own


def test_declared_columns_and_units_settle_a_bare_table_and_only_that_one(messages):
    source = source_over(messages)
    source.read(b"10 5\n17 9\n25 15\n", "bare.txt")
    assert source.picks is EXAMPLE
    assert "bare.txt" in messages.error.object
    asked = source.question
    assert asked.preview.object == "10 5\n17 9\n25 15"
    assert asked.columns[1].label.startswith("Column 2: 5, 9, 15")
    asked.columns[0].value, asked.columns[1].value = "time", "distance"
    assert "Which units" in asked.question.object
    asked.length_unit.value, asked.time_unit.value = "m", "ms"
    assert asked.question.object == ""
    assert source.picks.time.tolist() == pytest.approx([0.010, 0.017, 0.025])
    assert messages.error.object == ""
    source.read(b"distance,time\n10,2\n20,4\n", "next.csv")
    assert source.picks.distance.tolist() == [10, 20]


def test_text_that_the_box_may_have_cut_short_is_refused(messages):
    source = source_over(messages)
    source.read_pasted(
        ("distance,time\n" + "100,20.5\n" * 300_000)[: picks_source.MAX_PASTED_CHARACTERS]
    )
    assert source.picks is EXAMPLE
    assert "upload" in messages.error.object


def test_a_field_set_is_fetched_only_when_chosen_and_a_failure_loses_nothing(messages, monkeypatch):
    asked = []

    def offline(name, download):
        asked.append(name)
        raise SeiscoreError("could not download")

    monkeypatch.setattr(picks_source, "field_picks", offline)
    source = source_over(messages)
    assert asked == []
    source.choice.widget.value = source.choice.widget.options[1]
    assert (len(asked), messages.error.object) == (1, "could not download")
    assert (source.picks, source.choice.widget.value) == (EXAMPLE, "Example")
