import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dashboard.frame import model_edits as edits
from dashboard.pages.rays import RaysPage
from seiscore import Model
from seiscore.units import Units

CRUST = Model(
    [0, 10, 30, 30, 60], [5, 6, 7, 8, 8.4], [3, 3.5, 4, 4.5, 4.7], interfaces={"moho": 30}
)


class Edited:
    """A page of which only the editor is drawn."""

    def __init__(self, model):
        self.page = RaysPage(model=model)
        self.editor = self.page.editor
        self.editor.plot()
        (self.undo, self.redo, *_), self.table, _ = self.editor.table()

    def drag(self, row, depth, velocity):
        source = self.editor.nodes["vp"]
        data = {name: list(values) for name, values in source.data.items()}
        data["y"][row], data["x"][row] = depth, velocity
        source.data = data

    def assert_shows(self, model):
        scale, nodes = model.units.per_km, self.editor.nodes["vp"].data
        for depth, vp in ((nodes["y"], nodes["x"]), self.table.value.to_numpy().T[:2]):
            np.testing.assert_allclose([depth, vp], [model.depth * scale, model.vp * scale])
        assert self.page.result.model.to_dataframe().equals(model.to_dataframe())


@pytest.fixture
def crust():
    return Edited(CRUST)


def test_a_drag_reaches_the_table_as_one_change(crust):
    crust.drag(1, 14.0312, 6.3049)
    assert crust.table.value.iloc[1].tolist() == [14.0, 6.3, 3.5]
    assert [item.version for item in crust.page.workspace.items.values()] == [2]


def test_a_discontinuity_moves_whole_and_keeps_its_name(crust):
    crust.drag(3, 40, 8)
    assert crust.page.model.depth.tolist() == [0, 10, 40, 40, 60]
    assert crust.page.model.interfaces == {"moho": 40}


def test_a_node_dragged_past_its_neighbour_makes_a_discontinuity(crust):
    crust.drag(1, -5, 5.5)
    assert crust.page.model.depth.tolist() == [0, 0, 30, 30, 60]


def test_a_refused_edit_is_put_back_with_a_message(crust):
    cells = [("vp", None, "number"), ("vp", 6000, "m/s"), ("depth", 45, "above")]
    for column, value, words in cells:
        crust.editor.type_in(1, column, value)
        assert words in crust.page.messages.error.object
    crust.drag(1, 10, 3)
    assert "below vp" in crust.page.messages.error.object
    crust.assert_shows(CRUST)
    assert crust.undo.disabled


def test_the_table_is_in_the_users_units():
    site = Edited(Model([0, 0.01], [0.4, 1.5], units=Units("m", "ms")))
    site.editor.type_in(1, "vp", 1800)
    assert site.page.model.vp.tolist() == [0.4, 1.8]
    assert site.table.titles["vp"] == "Vp (m/s)"
    site.assert_shows(site.page.model)


def test_undo_and_redo_retrace_the_edits_of_one_model(crust):
    crust.editor.press(0, "add")
    added = crust.page.model
    assert added.to_dataframe().iloc[1].tolist() == [5, 5.5, 3.25]
    for step, expected in [(crust.editor.undo, CRUST), (crust.editor.redo, added)]:
        step()
        crust.assert_shows(expected)
    crust.page.model = Model([0], [2])
    assert crust.undo.disabled and crust.redo.disabled
    crust.editor.press(0, "delete")
    assert "at least one row" in crust.page.messages.error.object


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
