"""The manual under /help, for `panel serve --plugins`. It is built once, in the background."""

import asyncio
import subprocess
import sys
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from tornado.web import StaticFileHandler

_ROOT = Path(__file__).parents[1]
# A wheel carries the manual's source in a folder of its own.
_SOURCE = _ROOT / "seiscore_manual" if (_ROOT / "seiscore_manual").is_dir() else _ROOT
_SITE = TemporaryDirectory(prefix="seiscore-manual-")


def build(folder: str | Path, *flags: str) -> None:
    """Write the site into `folder`. With "--strict", a broken link is an error."""
    options = [*flags, "--config-file", _SOURCE / "mkdocs.yml", "--site-dir", folder]
    subprocess.run([sys.executable, "-m", "mkdocs", "build", *options], check=True)


@cache
def start_building() -> Future[None]:
    return ThreadPoolExecutor(1, "manual").submit(build, _SITE.name, "--quiet")


class Manual(StaticFileHandler):
    async def prepare(self) -> None:
        await asyncio.wrap_future(start_building())


ROUTES = [("/help/(.*)", Manual, {"path": _SITE.name, "default_filename": "index.html"})]
