import pytest

from dashboard.pages.home import destination
from seiscore import SeiscoreError, Workspace
from seiscore.io.workspace import format_workspace

LINE = b"shot_x_m,receiver_x_m,time_ms\n0,5,10\n0,10,19\n20,15,10\n20,10,20\n"
CURVE = b"offset_km,time_s\n10,2.5\n20,4.9\n"
MODEL = b"depth,vp\n0,5\n10,6\n"
STATIONS = b"station,latitude,longitude,elevation_m\nA,44,10,0\n"
QUAKES = b"event,station,phase,time\n1,A,P,2021-03-14T05:20:10\n"


@pytest.mark.parametrize(
    ("files", "route", "taken"),
    [
        ({"a.csv": LINE, "b.csv": MODEL}, "section", ["a.csv"]),
        ({"a.sgt": b"2\n0.0 0.0\n9.0 0.0\n2\n1 2 0.01\n2 1 0.01\n"}, "section", ["a.sgt"]),
        ({"a.txt": CURVE}, "bounds", ["a.txt"]),
        ({"a.csv": MODEL}, "rays", ["a.csv"]),
        ({"a.csv": b"p,tau\n.16,.2\n.14,.8\n"}, "envelope", ["a.csv"]),
        ({"a": QUAKES, "b": STATIONS, "c": MODEL}, "earthquakes", ["a", "b", "c"]),
        ({"w.seiscore": format_workspace(Workspace())}, "workspace", ["w.seiscore"]),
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
