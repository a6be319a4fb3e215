from seiscore import examples


def test_a_set_on_disk_is_reported_with_its_credit(field_data, cli):
    folder = field_data("schilthorn-picks")
    assert examples.is_available(folder.name)
    result = cli("fetch", folder.name)
    assert result.code == 0
    assert "already at" in result.out
    assert "BSD-3-Clause" in result.out


def test_a_mistyped_name_lists_the_sets(cli):
    result = cli("fetch", "refrapy-field3")
    assert result.code == 2
    assert "refrapy-field1, refrapy-field2, schilthorn-picks" in result.err


def test_files_are_copied_into_a_folder_but_never_over_others(cli, field_data, tmp_path):
    original = field_data("refrapy-field1/field_example_01.sgt")
    assert cli("fetch", "refrapy-field1", "--to", tmp_path).code == 0
    assert (tmp_path / original.name).read_bytes() == original.read_bytes()
    (tmp_path / original.name).write_text("mine")
    assert "already exists" in cli("fetch", "refrapy-field1", "--to", tmp_path).err
    assert (tmp_path / original.name).read_text() == "mine"
