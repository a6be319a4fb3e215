"""The home page: which page answers which question."""

from html import escape

import panel as pn

from dashboard.routes import Route, route_groups
from dashboard.theme import ASSETS, asset

_INTRODUCTION = """
<h1>What do your seismic data require of the earth, and what do they leave open?</h1>
<p class="lead">Many different earths fit the same arrival times. Here every answer comes with the
range that the data allow. Choose a question: each page opens on a worked example.</p>
"""
_FOOTER = """
<footer>What you load on one page is offered on the others. It stays on the computer that serves
these pages, and no other visitor can see it.</footer>
"""


def home_page() -> pn.pane.HTML:
    sections = "".join(
        f'<h2>{escape(group)}</h2><div class="cards">{"".join(map(_card, routes))}</div>'
        for group, routes in route_groups().items()
    )
    return pn.pane.HTML(
        f"<article>{_INTRODUCTION}{sections}{_FOOTER}</article>",
        stylesheets=[asset("home.css")],
        sizing_mode="stretch_width",
        margin=0,
    )


def _card(route: Route) -> str:
    drawing = f"{route.name}.svg"
    sketch = asset(drawing) if (ASSETS / drawing).exists() else ""
    return (
        f'<a class="card" href="{route.name}">{sketch}<h3>{escape(route.question)}</h3>'
        f"<p>{escape(route.summary)}</p><span>{escape(route.title)} →</span></a>"
    )
