import io
import zipfile

from playwright.sync_api import expect

from seiscore.io.archive import pack


def test_raw_records_become_a_source_and_a_click_leaves_one_out(tab, field_data):
    folder = field_data("illapel-2015-teleseismic")
    files = {path.name: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
    tab.open("source")
    tab.upload("illapel.zip", pack(files))
    expect(tab.text("answer")).to_contain_text("Mw 8.")
    expect(tab.text("answer")).not_to_contain_text("not the final")
    expect(tab.text("notes")).to_contain_text("agree within their errors")
    assert "CMTSOLUTION" in zipfile.ZipFile(io.BytesIO(tab.download("Results"))).namelist()

    tab.click_at("P", 10, 0)
    tab.wait_for_source("P.out", "data.left?.length == 1")
