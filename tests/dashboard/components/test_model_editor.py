import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from panel.models.tabulator import CellClickEvent, TableEditEvent

from dashboard.components import model_edits as edits
from dashboard.components.model_editor import ModelEditor
from dashboard.components.text import Messages
from seiscore import Model
from seiscore.units import Units

CRUST = Model(
    [0, 10, 30, 30, 60], [5, 6, 7, 8, 8.4], [3, 3.5, 4, 4.5, 4.7], interfaces={"moho": 30}
)


@pytest.fixture
def messages():
    return Messages()


@pytest.fixture
def editor(messages):
    return ModelEditor(CRUST, messages)


def drag(editor, row, depth, velocity, wave="vp"):
    source = editor.plot.nodes[wave]
    data = {name: list(values) for name, values in source.data.items()}
    data["depth"][row], data["velocity"][row] = depth, velocity
    source.data = data


def type_in(editor, row, column, value):
    editor._on_cell(TableEditEvent(None, column, row, value=value))


def assert_views_show(editor, model):
    scale = model.units.per_km
    nodes = editor.plot.nodes["vp"].data
    for depth, vp in ((nodes["depth"], nodes["velocity"]), editor.table.value.to_numpy().T[:2]):
        np.testing.assert_allclose([depth, vp], [model.depth * scale, model.vp * scale])
    assert editor.model.to_dataframe().equals(model.to_dataframe())


def test_a_drag_reaches_the_table_as_one_change(editor):
    changes = []
    editor.param.watch(changes.append, "model")
    drag(editor, 1, 14.0312, 6.3049)
    assert editor.table.value.iloc[1].tolist() == [14.0, 6.3, 3.5]
    assert len(changes) == 1


def test_a_jump_moves_whole_and_keeps_its_name(editor):
    drag(editor, 3, 40, 8)
    assert editor.model.depth.tolist() == [0, 10, 40, 40, 60]
    assert editor.model.interfaces == {"moho": 40}


def test_a_node_dragged_past_its_neighbour_makes_a_jump(editor):
    drag(editor, 1, -5, 5.5)
    assert editor.model.depth.tolist() == [0, 0, 30, 30, 60]


@pytest.mark.parametrize(
    ("column", "value", "words"),
    [("vp", None, "number"), ("vp", 6000, "m/s"), ("depth", 45, "above"), ("vs", 6.5, "below vp")],
)
def test_a_rejected_edit_reverts_with_a_message(editor, messages, column, value, words):
    type_in(editor, 1, column, value)
    assert words in messages.error.object
    assert_views_show(editor, CRUST)
    assert editor.undo_button.disabled


def test_the_table_is_in_the_users_units(messages):
    editor = ModelEditor(Model([0, 0.01], [0.4, 1.5], units=Units("m", "ms")), messages)
    type_in(editor, 1, "vp", 1800)
    assert editor.model.vp.tolist() == [0.4, 1.8]
    assert editor.table.titles["vp"] == "vp (m/s)"
    assert_views_show(editor, editor.model)


def test_undo_and_redo_retrace_edits_and_loads(editor):
    editor._on_row_button(CellClickEvent(None, "add", 0))
    added = editor.model
    assert added.to_dataframe().iloc[1].tolist() == [5, 5.5, 3.25]
    editor.model = loaded = Model([0], [2])
    for step, expected in [("undo", added), ("undo", CRUST), ("redo", added), ("redo", loaded)]:
        getattr(editor, step)()
        assert_views_show(editor, expected)
    assert editor.redo_button.disabled


def test_the_last_row_cannot_be_deleted(messages):
    editor = ModelEditor(Model([0], [2]), messages)
    editor._on_row_button(CellClickEvent(None, "delete", 0))
    assert "at least one row" in messages.error.object


@given(st.integers(0, 4), st.floats(-100, 100), st.floats(5, 9))
def test_no_drag_reorders_the_rows(row, depth, vp):
    moved = edits.with_node_moved(CRUST, row, "vp", depth, vp)
    assert np.delete(moved.vp, row).tolist() == np.delete(CRUST.vp, row).tolist()
    assert moved.interfaces["moho"] == moved.depth[2] == moved.depth[3]


@given(st.floats(0, 90))
def test_an_interpolated_node_leaves_the_profile_as_it_was(depth):
    added = edits.with_node_added(CRUST, depth)
    levels = np.linspace(0.5, 99.5, 100)
    np.testing.assert_allclose(
        np.interp(levels, added.depth, added.vp), np.interp(levels, CRUST.depth, CRUST.vp)
    )
