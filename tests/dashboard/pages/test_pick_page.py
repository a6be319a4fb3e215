import numpy as np

from dashboard import view
from dashboard.pages.pick import PickPage
from seiscore import Workspace
from seiscore.examples.gathers import hammer_line
from seiscore.io.records import format_records


def test_corrections_are_undone_and_outlast_a_reload():
    workspace = Workspace()
    page = PickPage(workspace=workspace)
    assert workspace.is_empty
    page.data.read(format_records(hammer_line().select(np.arange(48))))
    page.settings.next.clicks += 1
    page.click(3, 0.031)
    page.removing.value = True
    page.click(4, 0.02)
    page.click(5, 0.02)
    page.undo()
    assert len(workspace.picks) == 48 - 2 - 1
    page.data.read({"notes.bin": b"\x00\x01"} | {"broken.sgy": b"x"})
    assert "broken.sgy" in page.messages.error.object

    again = PickPage(workspace=workspace)
    list(view.restore(again, view.capture(page, [])))
    assert again.settings.shot.value == 1
    assert again.breaks.time[27] == 0.031
    np.testing.assert_equal(again.breaks.time, page.breaks.time)


def test_reduction_moves_picks_and_image_alike():
    page = PickPage()
    settings = page.settings
    settings.image.value, settings.reduction.value, settings.reduced.value = True, 3.0, True
    image = page.figures.section.figure.select_one({"name": "image"}).data
    column = np.abs(image["image"][0][:, 500].astype(int))
    onset = image["y"][0] + image["dh"][0] * np.argmax(column > 60) / len(column)
    assert abs(onset - page.figures.marks.data["y"][12]) < 2
