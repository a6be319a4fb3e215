"""However a table was saved, it reads as the clean one does or is refused by line."""

from io import BytesIO

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose

from seiscore import limits, read_picks
from seiscore.errors import FileError, LimitError
from seiscore.io import parse_picks
from seiscore.io.preview import preview_table

CLEAN = "offset_m,time_ms\n2,5.25\n20,35.5\n1200.5,700\n"
COMMENTS = (
    "# The offset and the time of each pick were checked against the notes of the day.\n" * 1000
)
SAVED = {
    "clean": CLEAN,
    "windows": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "old mac": CLEAN.replace("\n", "\r"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "windows-1252": f"Profil Nº 3 – Süd\n{CLEAN}".encode("cp1252"),
    "decimal commas": "sep=;\nOffset [m];Time [ms]\n2;5,25\n20;35,5\n1.200,5;700\n",
    "decimal commas and spaces": "offset_m time_ms\n2 5,25\n20 35,5\n1200,5 700\n",
    "quoted": '"OFFSET (M)","TIME (MS)"\n"2","5.25"\n"20","35.5"\n"1,200.5","700"\n',
    "spaced thousands": "offset/m;t/ms\n2;5,25\n20;35,5\n1\u202f200,5;700\n",
    "other order": "id,TravelTimeMs,note,dist_m\na,5.25,,2\nb,35.5,x,20\nc,700,,1200.5\n",
    "titles": f"Offset and time, line 3\n2024 03 12\n\n{CLEAN}\n,\nPicked by JM\n",
    "commented header": "# x_m t_ms\n# each time is at its offset\n2 5.25\n20 35.5\n1200.5 700\n",
    "a thousand comments": f"Line 3\n{COMMENTS}{CLEAN}",
    "a thousand comments, then a header in one": f"{COMMENTS}# {CLEAN}",
    "comments": "offset_m,time_ms\n2,5.25 # near\n% far\n20,35.5\n// 1,2\n1200.5,700\n",
    "hash in a cell": "offset_m,id,time_ms\n2,trace #1,5.25\n20,#2,35.5\n1200.5,3,700 # far\n",
    "headings as values": "x_m,t_ms,a,b\n2,5.25,shot,time\n20,35.5,,\n1200.5,700,,\n",
    "fortran": "offset_m time_ms\n 2.0D0 5.25E+00\n 2.d1 .355e2\n 1.2005D+03 +700.\n",
    "units row": "offset,time\n(m),(ms)\n2,5.25\n20,35.5\n1200.5,700\n",
    "units in cells": "offset,time\n2 m,5.25ms\n20 m,35.5ms\n1200.5 m,700ms\n",
    "units remarked": "# units: m, ms\n" + CLEAN.replace("_ms", "").replace("_m", ""),
    "units in prose": "Offsets in metres, times in ms\nx t\n2 5.25\n20 35.5\n1200.5 700\n",
    "spaces in headings": "offset (m) travel time (ms)\n2 5.25\n20 35.5\n1200.5 700\n",
    "aligned with tabs": "offset_m\ttime_ms\n2\t\t5.25\n20\t\t35.5\n1200.5\t700\n",
    "markdown": "| offset_m | time_ms |\n|---|---|\n| 2 | 5.25 |\n| 20 | 35.5 |\n|1200.5|700|\n",
    "joined": "offset_m,time_ms\n2,5.25\noffset_m,time_ms\n20,35.5\n1200.5,700",
    "signed": CLEAN.replace("\n20", "\n−20"),
}


def assert_clean(picks):
    assert_allclose(picks.distance, [0.002, 0.02, 1.2005], rtol=1e-14)
    assert_allclose(picks.time, [0.00525, 0.0355, 0.7], rtol=1e-14)
    assert (picks.units.length, picks.units.time) == ("m", "ms")


@pytest.mark.parametrize("way", SAVED)
def test_every_way_of_saving_gives_the_same_picks(way):
    assert_clean(parse_picks(SAVED[way]))


def test_columns_are_shown_and_named_below_a_thousand_comments():
    content = COMMENTS + "2;5,25\n20;35,5\n1200,5;700\n"
    assert preview_table(content.encode(), "a").columns[0] == ("2", "20", "1200,5")
    assert_clean(picks := parse_picks(content, columns="offset_m,time_ms"))
    assert picks.line[0] == 1001


def test_workbook_is_read_from_the_sheet_with_the_data():
    book = openpyxl.Workbook()
    book.active.append(["Surveyed in", 2024])
    sheet = book.create_sheet("Picks")
    for row in (["Line 3"], [], ["Offset (m)", "Time (ms)"], [2, 5.25], [20, 35.5], [1200.5, 700]):
        sheet.append([None, *row])
    book.save(content := BytesIO())
    picks = parse_picks(content.getvalue())
    assert_clean(picks)
    assert list(picks.line) == [4, 5, 6]
    assert "'Picks'" in picks.notes[0]


def test_three_decimals_after_a_comma_are_settled_by_other_cells_or_semicolons():
    by_cells = parse_picks("offset_m\ttime_ms\n2,5\t5,000\n20\t35,486\n")
    by_semicolons = parse_picks("offset_m;time_ms\n2;5,000\n20;35,486\n")
    assert_allclose([by_cells.time, by_semicolons.time], [[0.005, 0.035486]] * 2)
    assert "decimal mark" in by_semicolons.notes[0]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("offset_m\ttime_ms\n800\t400\n1,200\t600\n", 3, "'1,200' is ambiguous"),
        ("offset_m;time_ms\n800;400\n1.200;600\n", 3, "'1.200' is ambiguous"),
        ("offset_m,time_ms\n2,5,25\n", 2, "3 values for 2 columns"),
        ("offset_m;time_ms\n2;5,25\n4;7.5\n", 3, "decimal mark"),
        ("offset_m,time_ms\n2,5\n4,1O\n", 3, "'1O' is not a number"),
        ("offset_m,time_ms\n2,5\n4,1_0\n", 3, "'1_0' is not a number"),
        ("offset_m,time_ms\n2,5\n4,10²\n", 3, "is not a number"),
        ("offset_m,time_ms\n2,5\n#REF!,10\n6,15\n", 3, "'#REF!' is not a number"),
        ("offset_m,time_ms\n2,5\n,10\n", 3, "distance has no value"),
        ("offset_m,time_ms\n2,5\n4,inf\n", 3, "time is inf"),
        ("offset_m time_ms error\n2 5 1\n4 1\n", 3, "mark a blank"),
        ('offset_m,time_ms,phase\n2,5,"P\n4,10,P\n', 2, "quotation mark"),
        ("offset_yd,time_ms\n2,5\n", 1, "unknown unit 'yd'"),
        ("offset_m,t (min)\n2,5\n", 1, "unknown unit 'min'"),
        ("offset_m,time_ms,error (%)\n2,5,3\n", 1, "unknown unit '%'"),
        ("offset,time\nyd,ms\n2,5\n", 2, "unknown unit 'yd'"),
        ("offset_m,time_ms\nkm,ms\n2,5\n", 2, "in km here, but in m above"),
        ("offset,time\n2 m,5 ms\n4 km,10 ms\n", 3, "'4 km' is not a number"),
        ("offset_m,time_ms,t\n2,5,6\n", 1, "both 'time_ms' and 't'"),
        ("offset_m,time_ms\n", 1, "no rows"),
        ("2,5\n4,10\n", 1, "name the columns"),
        (f"# seiscore format 2\n{CLEAN}", 1, "upgrade"),
    ],
)
def test_faults_are_named_with_their_line(text, line, cause):
    with pytest.raises(FileError) as raised:
        parse_picks(text, "line.csv")
    assert str(raised.value).startswith(f"line.csv, line {line}: ")
    assert cause in raised.value.cause


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"", "empty"), (np.arange(99.0).tobytes(), "binary"), (b"PK\x03\x04junk", "workbook")],
)
def test_files_that_hold_no_text(content, cause):
    with pytest.raises(FileError, match=cause):
        parse_picks(content)


def test_paths_that_cannot_be_read(tmp_path):
    with pytest.raises(FileError, match="no such file"):
        read_picks(tmp_path / "absent.csv")
    with pytest.raises(FileError, match="folder"):
        read_picks(tmp_path)
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(LimitError, match=r"bytes in huge\.csv"):
        read_picks(tmp_path / "huge.csv")


def test_pasted_text_is_never_taken_for_a_path(tmp_path):
    (path := tmp_path / "line.csv").write_text(CLEAN)
    with pytest.raises(FileError, match="no header"):
        parse_picks(str(path), str(path))
