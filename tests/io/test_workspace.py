import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seiscore import Model, Picks, SeiscoreError, Workspace, limits, read_workspace, write_workspace
from seiscore.io.archive import pack, unpack
from seiscore.io.workspace import WORKSPACE_FORMAT, format_workspace, parse_workspace
from seiscore.observations import Seismograms
from seiscore.units import Units

SAVED = Path(__file__).parent / "saved"


def full_workspace():
    metres = Units("m", "ms")
    workspace = Workspace(
        model=Model([0, 30, 30], [6, 6.5, 8], [3.5, 3.7, 4.6], interfaces={"moho": 30.0}),
        records=Seismograms(np.eye(2, 3), 0.002, [0, -0.01], [0.005, 0.01], names=["Ü1", "=2"]),
        files={"earthquakes": {"../picks.cnv": b"\x00\xff"}},
        profiles={"<b>fit</b>": Model([0, 0.007], [0.3, 2.0], name="fit", units=metres)},
        tables={"envelope": pd.DataFrame({"velocity": [1.0], "depth_max": [np.inf], "by": ["LP"]})},
        views={
            "rays": {
                "settings": {"Picks": "None", "Source depth (km)": 12},
                "edits": {},
                "runs": [],
            }
        },
    )
    line = {"phase": ["Pg", ""], "layer": [1, np.nan], "line": [4, 5], "notes": ("a note",)}
    workspace.picks = Picks.from_line(0, [0.005, -0.01], [0.01, 0.02], units=metres, **line)
    workspace.use_example("An example", Picks([30.0], [370.0], 0.1, in_degrees=True, name="far"))
    return workspace


def plain(value):
    if isinstance(value, pd.DataFrame):
        return value.to_dict("list")
    if isinstance(value, Workspace):
        kept = ("surveys", "picks", "example", "model", "records", "files", "profiles", "tables")
        return plain({name: getattr(value, name) for name in (*kept, "views")})
    if isinstance(value, Picks | Model | Seismograms):
        return plain(vars(value))
    return {key: plain(item) for key, item in value.items()} if isinstance(value, dict) else value


def test_a_workspace_reads_back_whole(tmp_path):
    write_workspace(full_workspace(), tmp_path / "job.seiscore")
    opened = read_workspace(tmp_path / "job.seiscore")
    np.testing.assert_equal(plain(opened), plain(full_workspace()))
    assert list(opened.surveys) == ["picks"]


@pytest.mark.parametrize("version", range(1, WORKSPACE_FORMAT + 1))
def test_a_file_saved_in_each_format_still_opens_whole(version):
    opened = read_workspace(SAVED / f"format-{version}.seiscore")
    np.testing.assert_equal(plain(opened), plain(full_workspace()))


def changed(change):
    members = unpack(format_workspace(full_workspace()), "w")
    manifest = json.loads(members["manifest.json"])
    change(manifest, members)
    return pack(members | {"manifest.json": json.dumps(manifest)})


def pickled_array(manifest, members):
    file = io.BytesIO()
    np.save(file, np.array([print]), allow_pickle=True)
    members[manifest["items"][0]["data"]["arrays"]["vp"]] = file.getvalue()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"distance,time", "not a zip"),
        (pack({"a.txt": "b"}), "not a seiscore workspace"),
        (changed(lambda manifest, _: manifest.update(seiscore_workspace=99)), "upgrade"),
        (changed(pickled_array), "not numbers or text"),
    ],
    ids=["text", "other zip", "later", "pickle"],
)
def test_what_is_no_workspace_is_refused(content, cause):
    with pytest.raises(SeiscoreError, match=cause):
        parse_workspace(content, "w")


def test_one_too_large_is_neither_opened_nor_written_over_another(tmp_path, monkeypatch):
    write_workspace(full_workspace(), path := tmp_path / "job.seiscore")
    before = path.read_bytes()
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 3000)
    with pytest.raises(SeiscoreError, match="limit"):
        parse_workspace(before, "w")
    with pytest.raises(SeiscoreError, match="limit"):
        write_workspace(full_workspace(), path)
    assert path.read_bytes() == before


JUNK = st.recursive(
    st.none() | st.floats() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=3), inner),
    max_leaves=3,
)


@given(st.data())
def test_a_damaged_manifest_gives_a_message_or_a_usable_workspace(data):
    def damage(part, _):
        while True:
            key = data.draw(st.sampled_from(sorted(part)))
            if not (isinstance(part[key], dict) and part[key] and data.draw(st.booleans())):
                part[key] = data.draw(JUNK)
                return
            part = part[key]

    try:
        opened = parse_workspace(changed(damage), "w")
    except SeiscoreError as error:
        assert str(error).startswith("w: ")
    else:
        assert repr(opened).startswith("<Workspace")
