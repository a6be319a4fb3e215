import pytest

from dashboard.pages.home import destination
from dashboard.pages.rays import RaysPage
from seiscore import SeiscoreError, Workspace
from seiscore.io.workspace import format_workspace

LINE = b"shot_x_m,receiver_x_m,time_ms\n0,5,10\n0,10,19\n20,15,10\n20,10,20\n"
CURVE = b"offset_km,time_s\n10,2.5\n20,4.9\n"
MODEL = b"depth,vp\n0,5\n10,6\n"
STATIONS = b"station,latitude,longitude,elevation_m\nA,44,10,0\n"
QUAKES = b"event,station,phase,time\n1,A,P,2021-03-14T05:20:10\n"
DT_CC = b"# 1 2 0.0\nA 0.012 0.9 P\n"
V_IN = (
    b" 1 0.00 50.00\n 0 0.00 0.00\n 0 0\n"
    + b" 1 50.00\n 0 6.00\n 0\n" * 2
    + b" 2 50.00\n 0 30.00\n"
)
SAVED = format_workspace(Workspace())


@pytest.mark.parametrize(
    ("files", "route", "taken"),
    [
        ({"a.csv": LINE, "b.csv": MODEL}, "section", ["a.csv"]),
        ({"a.sgt": b"2\n0.0 0.0\n9.0 0.0\n2\n1 2 0.01\n2 1 0.01\n"}, "section", ["a.sgt"]),
        ({"a.txt": CURVE}, "bounds", ["a.txt"]),
        ({"a.csv": MODEL}, "rays", ["a.csv"]),
        ({"a.csv": b"p,tau\n.16,.2\n.14,.8\n"}, "envelope", ["a.csv"]),
        ({"a": QUAKES, "b": STATIONS, "c": MODEL}, "earthquakes", ["a", "b", "c"]),
        ({"a": QUAKES, "dt.cc": DT_CC}, "earthquakes", ["a", "dt.cc"]),
        ({"dt.cc": DT_CC}, "earthquakes", ["dt.cc"]),
        ({"v.in": V_IN, "a.csv": LINE}, "section", ["a.csv"]),
        ({"w.seiscore": SAVED}, "workspace", ["w.seiscore"]),
        ({"w.seiscore": SAVED, "x.seiscore": SAVED}, "workspace", ["w.seiscore"]),
    ],
)
def test_files_go_to_their_page(files, route, taken):
    found, kept, sentence = destination(files)
    assert (found, list(kept)) == (route, taken)
    assert ("Not loaded" in sentence) == (len(taken) < len(files))


@pytest.mark.parametrize(
    ("pattern", "route"),
    [("graphseg2-line/records/101.dat", "pick"), ("illapel-2015-teleseismic/sac/IUM*", "source")],
)
def test_records_go_to_their_page(field_data, pattern, route):
    files = {path.name: path.read_bytes() for path in field_data(".").glob(pattern)}
    assert destination(files)[0] == route


def test_an_unknown_file_is_named():
    with pytest.raises(SeiscoreError, match=r"notes\.txt: not recognised"):
        destination({"notes.txt": b"It rained all day."})


def test_a_rayinvr_model_is_told_where_to_go():
    with pytest.raises(SeiscoreError, match="Start and sea"):
        destination({"v.in": V_IN})


def test_a_faulty_file_does_not_keep_the_others_out():
    page = RaysPage()
    _, taken, sentence = destination({"a.csv": MODEL, "b.csv": b"depth,vp\n0,5\n10,-6\n"})
    page.receive(taken)
    assert "not merged" in sentence
    assert [item.origin for item in page.workspace.of_kind("model")] == ["a.csv"]
    assert "b.csv, line 3" in page.messages.error.object
