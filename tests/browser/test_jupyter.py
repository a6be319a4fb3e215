"""A lab in a real JupyterLab, with no network: it plots, and its page takes input."""

import os
import re
import secrets
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import nbformat
import pytest
from playwright.sync_api import expect

from tests.browser.driver import TIMEOUT_SECONDS, Tab, free_port

LAB = Path(__file__).parents[2] / "notebooks" / "lab1_rays.ipynb"
FARTHEST = """() => {
    const found = (window.Bokeh?.documents ?? []).map(doc => doc.get_model_by_name("time.arrivals"))
    return Math.max(0, ...found.find(Boolean)?.data.x ?? [])
}"""
PLOTS = (
    "result = seiscore.depth_bounds(seiscore.Picks([10, 20, 40], [2.5, 5, 9.6]), error=0.05)",
    "result.plot()",
    "result",
    "plt.plot([0, 1]);",
)
# More than the 10 MiB that Jupyter accepts in one message.
UPLOAD_KB = 12_000


@contextmanager
def running_jupyter(folder):
    """JupyterLab on loopback, with all its own files in `folder`. Gives its address and token."""
    port, token, log_file = free_port(), secrets.token_hex(16), folder / "jupyter.log"
    homes = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    environment = os.environ | {name: str(folder / f".{name.lower()}") for name in homes}
    command = [
        *(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1"),
        *(f"--port={port}", "--port-retries=0", f"--IdentityProvider.token={token}"),
        f"--config={LAB.with_name('jupyter.json')}",
        # Each of these would otherwise call out to the internet.
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    with log_file.open("w") as log:
        process = subprocess.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log)
    try:
        deadline = time.monotonic() + TIMEOUT_SECONDS
        while "is running at" not in log_file.read_text():
            assert process.poll() is None and time.monotonic() < deadline, log_file.read_text()
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}", token
    finally:
        process.terminate()
        process.wait()


def run_notebook(tab, token, name):
    page = tab.page
    page.goto(f"{tab.url}/doc/tree/{name}?token={token}")
    # Cells that are run before the kernel has connected are silently skipped.
    expect(page.get_by_role("button", name="| Idle")).to_be_visible()
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu-item[data-command='runmenu:run-all']").click()
    expect(page.locator(".jp-CodeCell .jp-InputPrompt").last).to_have_text(re.compile(r"[*\d]"))


@pytest.fixture
def lab(browser, tmp_path):
    """The first lab, run as far as its page, with some plots before that."""
    notebook = nbformat.read(LAB, as_version=4)
    tags = [cell.metadata.get("tags") for cell in notebook.cells]
    del notebook.cells[tags.index(["page"]) + 1 :]
    notebook.cells[3:-1] = map(nbformat.v4.new_code_cell, PLOTS)
    nbformat.write(notebook, tmp_path / LAB.name)
    with running_jupyter(tmp_path) as (url, token):
        tab = Tab(browser, url)
        run_notebook(tab, token, LAB.name)
        yield tab
        tab.close()


def test_plots_show_and_the_page_takes_a_slider_and_a_large_file(lab, tmp_path):
    page = lab.page
    for source, shown in zip(PLOTS[1:], ("canvas", "img", "img"), strict=True):
        cell = page.locator(".jp-CodeCell").nth(1 + PLOTS.index(source))
        cell.scroll_into_view_if_needed()
        expect(cell.locator(f".jp-OutputArea {shown}").first).to_be_visible()

    page.locator(".jp-CodeCell").last.scroll_into_view_if_needed()
    expect(lab.text("answer")).to_contain_text("At 300 km")
    assert page.evaluate(FARTHEST) == 300

    slider = page.locator(".MuiFormControl-root", has_text="Greatest distance").get_by_role(
        "slider"
    )
    slider.press("ArrowLeft")

    page.wait_for_function(f"({FARTHEST})() < 300")
    expect(lab.text("answer")).to_contain_text(f"At {page.evaluate(FARTHEST):g} km")
    for distance in (250, 180):
        lab.set_number("Greatest distance", distance)
        expect(lab.text("answer")).to_contain_text(f"At {distance} km")

    comments = ("#" * 999 + "\n") * UPLOAD_KB
    (tmp_path / "model.csv").write_text("depth_km,vp_km_s\n0,5\n10,5\n10,7\n" + comments)
    lab.upload_files([tmp_path / "model.csv"])
    # The crossover is at 2 h √((7 + 5) / (7 − 5)).
    expect(lab.text("answer")).to_contain_text("crossover distance is 49 km")
    expect(page.locator("[data-mime-type='application/vnd.jupyter.stderr']")).to_have_count(0)
    assert [each for each in lab.problems if each.startswith("script")] == []
