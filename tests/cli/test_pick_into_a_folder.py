import shutil


def test_picking_into_the_records_own_folder_overwrites_nothing(cli, field_data, tmp_path):
    folder = shutil.copytree(field_data("graphseg2-line/records"), tmp_path / "line")
    (folder / "summary.txt").write_text("Shot on a dry day.\n")
    assert cli("pick", folder, "--output", folder).code == 0
    assert (folder / "summary.txt").read_text() == "Shot on a dry day.\n"
    assert "traces are picked" in (folder / "result_summary.txt").read_text()
