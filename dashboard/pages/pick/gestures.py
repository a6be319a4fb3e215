"""The keyboard, and a line dragged across a plot."""

from collections.abc import Callable, Mapping

import param
from bokeh import events, models
from panel.custom import JSComponent

from dashboard.frame.live import LivePlot
from seiscore.plots import colours

_DRAG = """
if (toolbar.tools.some((tool) => tool.active && tool.type === "PanTool")) return;
const {x, y, event_name} = cb_obj;
const [x0, y0] = event_name === "panstart" ? [x, y] : [band.xs[0], band.ys[0]];
band.setv({xs: [x0, x, x], ys: [y0, y, y], visible: event_name !== "panend"}, {sync: false});
if (event_name === "panend") stroke.data = {x: [x0, x], y: [y0, y]};
"""


class Keys(JSComponent):
    """Calls the action of each key that is pressed, unless the visitor is typing."""

    keys = param.List()

    _esm = """
    export function render({model}) {
      const typing = "input:not([type=checkbox], [type=range]), [role=option], [role=menuitem]";
      // A tab or a list that was merely clicked has the focus, but no claim to the keys.
      let clicked = false;
      const point = () => { clicked = true };
      const listen = (event) => {
        clicked &&= event.key !== "Tab";
        const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
        const chord = event.altKey || ((event.ctrlKey || event.metaKey) && key !== "z");
        const busy = [typing];
        if (!clicked) busy.push("[role=combobox]");
        if (key.startsWith("Arrow")) busy.push("[type=range]", ...clicked ? [] : ["[role=tab]"]);
        const taken = event.composedPath()[0].matches?.(busy.join());
        if (chord || taken || !model.keys.includes(key)) return;
        event.preventDefault();
        event.stopPropagation();
        model.send_msg(key);
      };
      const removal = new AbortController();
      const options = {capture: true, signal: removal.signal};
      document.addEventListener("pointerdown", point, options);
      document.addEventListener("keydown", listen, options);
      model.on("remove", () => removal.abort());
    }
    """

    def __init__(self, actions: Mapping[str, Callable[[], object]]) -> None:
        super().__init__(keys=list(actions), width=0, height=0, margin=0)
        self._actions = actions

    def _handle_msg(self, key: object) -> None:
        if action := self._actions.get(str(key)):
            action()


def on_drag(live: LivePlot, dragged: Callable[[list[float], list[float]], object]) -> None:
    """Make a drag draw a line, whose ends go to `dragged(x, y)`. The toolbar can still pan."""
    plot, stroke = live.plot, models.ColumnDataSource({"x": [], "y": []})
    band = models.PolyAnnotation(line_color=colours.SELECTED, line_width=2, line_alpha=1)
    plot.add_layout(band)
    plot.toolbar.active_drag = None
    follow = models.CustomJS(
        args={"band": band, "stroke": stroke, "toolbar": plot.toolbar}, code=_DRAG
    )
    for event in (events.PanStart, events.Pan, events.PanEnd):
        plot.js_on_event(event, follow)
    stroke.on_change("data", lambda attr, old, new: dragged(list(new["x"]), list(new["y"])))
