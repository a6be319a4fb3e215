from dataclasses import replace

import numpy as np
import pytest

from seiscore import SeiscoreError
from seiscore.examples.earthquakes import volcano
from seiscore.io import format_table
from seiscore.io.earthquakes import (
    format_catalog,
    kind_of_file,
    parse_delays,
    parse_earthquake_picks,
    pieces,
    read_delays,
    read_earthquake_picks,
)

CC = "# 11 12 0.1\nALDA 0.35 0.9 P\nBRIM -0.20 0.5 S\n#11 13 -999\nALDA 4.5 1 P\n"
CT = "#  11  12\nALDA 2.35 2.10 1.0 P\n"


def test_hypodd_files_and_a_table(tmp_path):
    (tmp_path / "dt.cc").write_text(CC.replace("\n", "\r\n"))
    (tmp_path / "dt.ct").write_text(CT)
    both = read_delays(f"{tmp_path}/dt.cc,{tmp_path}/dt.ct")
    assert both.delay == pytest.approx([0.25, -0.3, 4.5, 0.25])
    assert both.timed.tolist() == [True, True, False, True]
    assert both.correlated.tolist() == [True, True, True, False]
    text = format_table(both.to_dataframe())
    assert parse_delays(text).to_dataframe().equals(both.to_dataframe())
    assert {kind_of_file(each, "a.txt") for each in (CC, CT, text)} == {"delays"}
    table = parse_delays("id1;id2;sta;phase;dt (ms);error (ms)\na;b;X;P;12,5;1\na;b;Y;P;3;2")
    assert table.delay == pytest.approx([0.0125, 0.003])
    assert table.weight[0] == 2 * table.weight[1]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CC + "ALDA x 1 P", "line 6: expected a station"),
        (CC + "ALDA nan 1 P", "line 6: the delay is nan"),
        (CC.replace("13", "11"), "line 5: event 11 is paired with itself"),
        ("event1,event2,station,delay\na,b,X,1", "no column for phase"),
    ],
)
def test_mistakes_name_their_line(text, words):
    with pytest.raises(SeiscoreError, match=words):
        parse_delays(text)


def texts():
    picks = volcano().picks
    picks = picks.take(picks.event <= "E12")
    picks = replace(picks, events=replace(picks.events, rms=0.1, gap=90))
    phases, observations = [], []
    for number, name in enumerate(np.unique(picks.event), 1):
        phases.append(f"# 2024 3 1 0 0 0.0 -16.8 179.9 5.0 1.0 0 0 0 {number}")
        for station in picks.station[picks.event == name]:
            phases.append(f"{station} 2.{number:02d} 1.0 P")
            observations.append(f"{station} ? ? ? P ? 20240301 0000 {number}.5 GAU 0.1 -1 -1 -1")
        observations.append("")
    written = {name: format_catalog(picks, name) for name in ("picks", "quakeml", "cnv")}
    return written | {"pha": "\n".join(phases), "nonlinloc": "\n".join(observations)}


@pytest.mark.parametrize("form", ["picks", "quakeml", "cnv", "pha", "nonlinloc"])
def test_a_file_read_in_pieces_is_the_same(form, tmp_path, monkeypatch):
    (tmp_path / "picks").write_text(text := texts()[form])
    whole = parse_earthquake_picks(text)
    monkeypatch.setattr(pieces, "PIECE_BYTES", len(text) // 5)
    assert len(list(pieces.documents(text.encode(), "picks"))) > 2
    cut = read_earthquake_picks(tmp_path / "picks")
    assert cut.to_dataframe().equals(whole.to_dataframe())
    assert whole.events is None or cut.events.to_dataframe()[:12].equals(
        whole.events.to_dataframe()[:12]
    )


def test_an_error_in_a_late_piece_names_its_line_in_the_file(monkeypatch):
    lines = texts()["picks"].splitlines()
    lines[300] = lines[300].replace("2024-03", "2024-13")
    monkeypatch.setattr(pieces, "PIECE_BYTES", 3000)
    with pytest.raises(SeiscoreError, match="line 301"):
        parse_earthquake_picks("\n".join(lines).encode())
