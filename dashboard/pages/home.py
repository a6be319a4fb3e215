"""The home page: drop files on it, or choose a page by the job in hand."""

from collections import Counter
from collections.abc import Callable, Mapping
from functools import partial

import panel as pn

from dashboard.components.runner import Runner
from dashboard.components.text import Messages, script
from dashboard.components.upload import upload_files_button
from dashboard.routes import route_groups
from dashboard.theme import ASSETS, asset, html
from seiscore import SeiscoreError
from seiscore._words import listed, plural
from seiscore.errors import InputError
from seiscore.io import identify as kinds
from seiscore.io.teleseismic import parse_recordings

Files = dict[str, bytes]

# The first kind that is among the files decides the page.
_PAGES = {
    kinds.WORKSPACE: "workspace",
    kinds.GATHERS: "pick",
    kinds.SEISMOGRAMS: "waveforms",
    kinds.EARTHQUAKE_PICKS: "earthquakes",
    kinds.STATIONS: "earthquakes",
    kinds.DIFFERENTIAL_TIMES: "earthquakes",
    kinds.LINE: "section",
    kinds.CURVE: "bounds",
    kinds.DELAYS: "envelope",
    kinds.MODEL: "rays",
}
# These take a data set of several files. Any other page takes the files of its own kind.
_WHOLE_SETS = ("pick", "waveforms", "source", "earthquakes")
_ONE_FILE = ("workspace", "envelope")
_V_IN = "A v.in model goes under “Start and sea” on Depth to rock, once its picks are loaded."
_DROP_ZONE = {"borderStyle": "dashed", "borderWidth": "2px", "fontSize": "16px", "height": "100%"}


def destination(files: Files) -> tuple[str, Files, str]:
    """The page for these files, those that it takes, and a sentence on what they are."""
    found = {name: kinds.identify(content, name) for name, content in files.items()}
    advice = [_V_IN] * (kinds.RAYINVR_MODEL in found.values())
    if (main := next((kind for kind in _PAGES if kind in found.values()), None)) is None:
        raise InputError(
            advice[0]
            if advice
            else f"{listed(files, 3)}: not recognised as picks, stations, a model, seismograms or "
            "a workspace. Upload a table on the page that it is for, which will ask about its "
            "columns or name the line at fault."
        )
    route = "source" if main == kinds.SEISMOGRAMS and _has_stations(files) else _PAGES[main]
    names = [name for name in files if route in _WHOLE_SETS or found[name] == main]
    taken = {name: files[name] for name in (names[:1] if route in _ONE_FILE else names)}
    counts = Counter({main: 0})
    counts.update(found[name] or "other data" for name in taken)
    each = "; ".join(f"{kind} in {plural(count, 'file')}" for kind, count in counts.items())
    said = [f"You dropped {each}."]
    if len(taken) > 1 and route not in _WHOLE_SETS:
        said.append("They are not merged: choose among them in the list.")
    if left := [name for name in files if name not in taken]:
        said.append(f"Not loaded: {listed(left, 5)}.")
    return route, taken, " ".join(said + advice)


def _has_stations(files: Files) -> bool:
    """Records of a distant earthquake come with their stations' latitudes and longitudes."""
    try:
        return bool(parse_recordings(files).channels)
    except SeiscoreError:
        return False


def home_page(hand_over: Callable[[str, Files, str], object] = lambda *_: None) -> pn.Column:
    """`hand_over(route, files, sentence)` keeps dropped files for the page that then opens."""
    messages, leave = Messages(), script("")
    runner = Runner(messages, slow=True)

    def go(found: tuple[str, Files, str]) -> None:
        hand_over(*found)
        leave.object = f'<script>location.assign("{found[0]}")</script>'

    def receive(files: Mapping[str, bytes]) -> None:
        messages.clear_error()
        runner.submit(partial(destination, dict(files)), go)

    label = "Drop your files here, or click to choose them"
    drop = upload_files_button(
        "Gathers, picks, stations, models or seismograms", receive, label=label, messages=messages
    )
    drop.param.update(
        sx=_DROP_ZONE, height=76, sizing_mode="stretch_width", max_width=720, margin=(4, 24)
    )
    sketch = lambda name: asset(f"{name}.svg") if (ASSETS / f"{name}.svg").exists() else ""  # noqa: E731
    top, cards = (
        pn.pane.HTML(
            html(name, groups=route_groups(), sketch=sketch),
            stylesheets=[asset("home.css")],
            sizing_mode="stretch_width",
            margin=0,
        )
        for name in ("home_top", "home_cards")
    )
    messages.error.margin = (4, 24)
    look = {"margin": "0 auto", "width": "100%", "max-width": "1308px"}
    return pn.Column(
        top, drop, messages.error, cards, leave, sizing_mode="stretch_width", styles=look
    )
