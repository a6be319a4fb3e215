"""*Model and rays*: server time per gesture, and slider to screen beside a bare Bokeh page.

The second part needs Chromium on PATH.
"""

import itertools
import shutil
import statistics
import tempfile
from collections.abc import Callable
from pathlib import Path

from bokeh.document import Document
from bokeh.protocol import Protocol

from benchmarks.timing import median_seconds, report
from dashboard.pages.rays import RaysPage
from seiscore.examples.models import EXAMPLE_MODELS
from tests.browser.driver import Tab, launch_chromium, running_server

MOVES = 21
BARE_PAGE = Path(__file__).with_name("rays_page_bare.py")
# Not one that is still preparing its other pages.
IDLE_SERVER = ("seiscore", "serve", "--prepare", "never")
BARE_SERVER = (
    "bokeh",
    "serve",
    str(BARE_PAGE),
    "--address=127.0.0.1",
    "--allow-websocket-origin=127.0.0.1:{port}",
)

# From a key press on a slider to the frame after the last plot that it changes is painted.
_TIME_ONE_MOVE = """name => {
    const source = Bokeh.documents[0].get_model_by_name(name)
    const plots = [...Bokeh.index.all_views()].filter(view =>
        view.repainted && view.model.renderers.some(renderer => renderer.data_source === source))
    const next = signal => new Promise(resolve => signal.connect(resolve))
    const pressed = new Promise(resolve =>
        addEventListener("keydown", () => resolve(performance.now()), {once: true, capture: true}))
    const shown = async () => {
        await next(source.properties.data.change)
        await Promise.all(plots.map(plot => next(plot.repainted)))
        await new Promise(requestAnimationFrame)
        window.elapsed = performance.now() - await pressed
    }
    window.elapsed = null
    shown()
}"""


def gestures(page: RaysPage) -> dict[str, Callable[[], None]]:
    nodes, turn = page.editor.nodes["vp"], itertools.cycle([1, -1])

    def nudge(name: str) -> Callable[[], None]:
        widget = page.controls_by_name[name].widget
        start = widget.value
        return lambda: setattr(widget, "value", start + widget.step * (2 + next(turn)))

    def drag() -> None:
        velocity = list(nodes.data["x"])
        velocity[1] *= 1.03 ** next(turn)
        nodes.data = dict(nodes.data, x=velocity)

    page.turn_on("reduction_velocity")
    return {
        "source depth": nudge("source_depth"),
        "reduction velocity": nudge("reduction_velocity"),
        "moved node": drag,
    }


def server_time(example: str) -> None:
    """The callback, the rays, and the encoding of the message for the browser."""
    page, document, events = RaysPage(), Document(), []
    page.source.choose(example)
    page.__panel__().server_doc(document)
    document.on_change(events.append)

    def answer(gesture: Callable[[], None]) -> None:
        events.clear()
        document.hold("combine")
        gesture()
        document.unhold()
        assert events and not page.messages.error.object
        Protocol().create("PATCH-DOC", events).content_json  # noqa: B018

    for name, gesture in gestures(page).items():
        seconds = median_seconds(lambda gesture=gesture: answer(gesture), MOVES)
        report(f"{example}, {name}", f"{seconds * 1e3:.1f} ms", "under 30 ms", seconds < 0.03)


def slider_to_screen(browser, folder: Path, command: tuple[str, ...], route: str) -> float:
    """Median milliseconds over `MOVES` key presses on the source-depth slider."""
    with running_server(folder, command) as server:
        tab = Tab(browser, server.url)
        tab.page.goto(f"{server.url}/{route}")
        tab.page.wait_for_function("window.Bokeh?.documents[0]?.is_idle")
        tab.wait_for_source("time.arrivals", "Object.values(data)[0].length > 0")
        handle = tab.page.locator('input[aria-label^="Source depth"], .noUi-handle')
        spans = []
        for move in range(MOVES):
            tab.page.wait_for_timeout(2000 if move == 0 else 300)
            tab.page.evaluate(_TIME_ONE_MOVE, "time.arrivals")
            handle.press("ArrowRight")
            spans.append(tab.page.wait_for_function("window.elapsed", polling=250).json_value())
        tab.close()
    return statistics.median(spans)


def compare_in_browser(executable: str) -> None:
    with tempfile.TemporaryDirectory() as name, launch_chromium(executable) as browser:
        bare = slider_to_screen(browser, Path(name), BARE_SERVER, BARE_PAGE.stem)
        ours = slider_to_screen(browser, Path(name), IDLE_SERVER, "rays")
    measured = f"{ours:.0f} ms against {bare:.0f} ms, {ours / bare:.2f} times"
    report("Slider to screen", measured, "within 1.5 times bare Bokeh", ours <= 1.5 * bare)


def main() -> None:
    for example in EXAMPLE_MODELS:
        server_time(example)
    if executable := shutil.which("chromium"):
        compare_in_browser(executable)
    else:
        print("Slider to screen: not measured, as Chromium is not on PATH")


if __name__ == "__main__":
    main()
