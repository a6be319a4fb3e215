import io
import zipfile

from playwright.sync_api import expect

from seiscore.io.archive import pack


def test_raw_records_become_a_source_model_and_a_report(tab, field_data):
    folder = field_data("illapel-2015-teleseismic")
    files = {path.name: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
    tab.open("source")
    expect(tab.text("answer")).to_contain_text("resamples")
    tab.upload("illapel.zip", pack(files))
    expect(tab.text("answer")).to_contain_text("Mw 8.")
    expect(tab.text("answer")).to_contain_text("resamples")
    expect(tab.page.get_by_role("button", name="Invert")).to_be_visible()
    assert "II.SUR.00.BH SH" in tab.source("stations")["name"]

    report = tab.download("Report").decode()
    for words in (tab.text("answer").inner_text(), "IU.KOWA.00.BH P", "Mellman", "data:image/png"):
        assert words in report
    assert "CMTSOLUTION" in zipfile.ZipFile(io.BytesIO(tab.download("Source"))).namelist()
