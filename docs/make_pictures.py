"""Draw the manual's pictures from the product: `python docs/make_pictures.py [NAME…]`.

Each method's picture is `plot()` of its first example. The tutorials' pictures come from running
their own code on the field data, and the page's from Chromium.
"""

import io
import os
import re
import shutil
import sys
import tempfile
from contextlib import chdir
from functools import partial
from pathlib import Path

from PIL import Image

from seiscore import plots, registry
from seiscore.settings import settings_of

DOCS = Path(__file__).resolve().parent


def keep(name, png):
    """With a palette, a picture takes a third of the room."""
    picture = Image.open(io.BytesIO(png)).convert("RGB")
    picture.thumbnail((1400, 1400), Image.Resampling.LANCZOS)
    picture.quantize(192, Image.Quantize.FASTOCTREE).save(
        DOCS / "pictures" / f"{name}.png", optimize=True
    )


def draw_method(method):
    example = next(iter(method.examples.values()))()
    data = {each.name: example.data.get(each.name) for each in method.inputs}
    known = settings_of(method.settings)
    settings = {name: value for name, value in example.settings.items() if name in known}
    result = method.function(**{k: v for k, v in data.items() if v is not None}, **settings)
    keep(method.name, plots.rendered(result.plot(), "png", 110))


def draw_tutorial(page):
    """Run its code, and keep the figures that it saves under the names of its pictures."""
    text, names = page.read_text(encoding="utf-8"), {}
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for block in re.findall(r"^```python\n(.*?)^```", text, re.S | re.M):
            exec(compile(block, page.name, "exec"), names)
        for name in re.findall(r"pictures/([\w-]+)\.png", text):
            if Path(f"{name}.png").exists():
                keep(name, Path(f"{name}.png").read_bytes())


def draw_page():
    sys.path.insert(0, os.fspath(DOCS.parent))
    from playwright.sync_api import expect

    from tests.browser import driver

    command = ("seiscore", "serve", "--prepare", "never")
    with (
        tempfile.TemporaryDirectory() as folder,
        driver.running_server(Path(folder), command) as server,
        driver.launch_chromium(shutil.which("chromium")) as browser,
    ):
        tab = driver.Tab(browser, server.url).open("bounds")
        expect(tab.text("answer")).to_have_text(re.compile(r"^[\d,]+ m/s is reached"))
        tab.page.wait_for_timeout(3000)
        keep("page", tab.page.screenshot())


if __name__ == "__main__":
    jobs = {method.name: partial(draw_method, method) for method in registry.methods()}
    jobs |= {f"tutorial-{p.stem}": partial(draw_tutorial, p) for p in DOCS.glob("tutorials/*.md")}
    jobs["page"] = draw_page
    for wanted in sys.argv[1:] or jobs:
        jobs[wanted]()
