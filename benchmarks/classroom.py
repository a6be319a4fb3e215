"""Thirty visitors on one loopback server, with both cores.

Twenty-eight move a slider of Model and rays every 2 to 4 s for a minute, while two run tomography
without pause. Each is a real websocket; drawing in the browser is not included. Memory is read
from /proc, so this needs Linux. The bare page is a Material page with four HoloViews
curves on a slider.
"""

import asyncio
import os
import random
import statistics
import tempfile
import time
from pathlib import Path

from benchmarks.timing import report
from benchmarks.visitor import Visitor
from dashboard.routes import ROUTES
from tests.browser.driver import Server, running_server, serve_scripts

VISITORS, INVERTING = 30, 2
BUILDS = 3
SECONDS = 60
LEAVING_SECONDS = 60
BARE_PAGE = Path(__file__).with_name("classroom_bare.py")
PREPARED_SERVER = ("seiscore", "serve", "--prepare", "first")
BARE_SERVER = serve_scripts([BARE_PAGE])


def megabytes(server: Server) -> float:
    pages = int(Path(f"/proc/{server.process.pid}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6


async def building_seconds(url: str) -> float:
    """From asking for a page until its whole document has arrived."""
    start = time.perf_counter()
    visitor = await Visitor.arrive(url)
    span = time.perf_counter() - start
    await visitor.settle(0.6)
    visitor.leave()
    return span


async def building_in_turn(*urls: str) -> list[float]:
    """Medians, after one untimed visit. In turn, since a machine's speed drifts."""
    rounds = [[await building_seconds(url) for url in urls] for _ in range(BUILDS + 1)]
    return [statistics.median(spans) for spans in zip(*rounds[1:], strict=True)]


async def move_sliders(visitor: Visitor, number: int, until: float) -> list[float]:
    """Each visitor has source depths of their own, so that a crossed answer would show."""
    chance, spans = random.Random(number), []
    while time.monotonic() < until:
        await asyncio.sleep(chance.uniform(2, 4))
        depth = 1 + number + len(spans) / 1000
        start = time.perf_counter()
        visitor.set("Source depth (km)", depth)
        shown = await visitor.next_column("rays.source", "y")
        spans.append(time.perf_counter() - start)
        assert abs(abs(shown[0]) - depth) < 1e-6, "a visitor was shown another's state"
    return spans


async def keep_inverting(visitor: Visitor, until: float) -> int:
    runs = 0
    while time.monotonic() < until:
        visitor.set("Pick error (ms)", 0.51 + runs / 1000)
        await visitor.next_text("Finished.")
        runs += 1
    return runs


async def seat_class(server: Server) -> list[Visitor]:
    routes = ["tomography"] * INVERTING + ["rays"] * (VISITORS - INVERTING)
    visitors = [await Visitor.arrive(f"{server.url}/{route}") for route in routes]
    await asyncio.gather(*(visitor.settle() for visitor in visitors))
    return visitors


async def lesson(server: Server) -> None:
    before = megabytes(server)
    visitors = await seat_class(server)
    each = (megabytes(server) - before) / VISITORS
    report("Memory per open page", f"{each:.1f} MB", "under 15 MB", each < 15)
    until = time.monotonic() + SECONDS
    results = await asyncio.gather(
        *(keep_inverting(visitor, until) for visitor in visitors[:INVERTING]),
        *(move_sliders(visitor, n, until) for n, visitor in enumerate(visitors[INVERTING:])),
    )
    spans = [1e3 * span for spans in results[INVERTING:] for span in spans]
    slow = statistics.quantiles(spans, n=20)[-1]
    measured = (
        f"{slow:.0f} ms (median {statistics.median(spans):.0f} ms) over {len(spans)} moves, none "
        f"crossed, beside {' and '.join(map(str, results[:INVERTING]))} inversions"
    )
    report("Slider answered, 95th percentile", measured, "under 300 ms", slow < 300)
    peak = megabytes(server)
    for visitor in visitors:
        visitor.leave()
    await asyncio.sleep(LEAVING_SECONDS)
    after = megabytes(server)
    measured = f"{after:.0f} MB, from {before:.0f} MB before and {peak:.0f} MB during"
    report("Memory a minute after they leave", measured, "within 15%", after < 1.15 * before)
    # A leak would grow again with the next class.
    visitors = await seat_class(server)
    again = megabytes(server)
    report(
        "Memory with the next class",
        f"{again:.0f} MB",
        "within 5% of the first",
        again < 1.05 * peak,
    )
    for visitor in visitors:
        visitor.leave()


async def measure(folder: Path) -> None:
    with running_server(folder, PREPARED_SERVER) as server:
        for route in ("rays", "tomography") * 2:
            await building_seconds(f"{server.url}/{route}")
        await lesson(server)
        errors = server.log().count("Traceback")
        report("Errors in the server's log", str(errors), "none", errors == 0)
    # Afresh, since clearing up after the class would slow these.
    (aside := folder / "bare").mkdir()
    with (
        running_server(folder, PREPARED_SERVER) as server,
        running_server(aside, BARE_SERVER) as bare,
    ):
        for route in ROUTES:
            urls = f"{server.url}/{route.name}", f"{bare.url}/{BARE_PAGE.stem}"
            ours, peer = await building_in_turn(*urls)
            measured = f"{ours:.2f} s, {ours / peer:.2f} times the bare page's {peer:.2f} s"
            report(f"Building {route.title}", measured, "2 times", ours <= 2 * peer)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        asyncio.run(measure(Path(folder)))


if __name__ == "__main__":
    main()
