"""The site around the pages: header, navigation, theme and the visitor's cookie."""

import asyncio
import atexit
from collections.abc import Sequence
from functools import cache, partial

import panel as pn
import panel_material_ui as pmui
from bokeh.document import Document
from panel.viewable import Viewable
from tornado.ioloop import PeriodicCallback

from dashboard import theme
from dashboard.components.text import Messages, script
from dashboard.frame.method_page import MethodPage, plain_page
from dashboard.frame.page import Page
from dashboard.pages.home import home_page
from dashboard.routes import Route, route_groups, route_named
from dashboard.workspace import EXPIRY_SECONDS, Visitor, WorkspaceStore, default_folder, visitor_key
from seiscore import registry

KEY_COOKIE = "seiscore-workspace"
THEME_COOKIE = "seiscore-theme"
SWEEP_SECONDS = 20
_SCRIPTS = ("reconnect.js", "keep_in_step.js", "controls.js", "small_screen.js")

_STYLE = {
    "& .MuiAppBar-root": {"background": theme.HEADER, "color": "#fff", "boxShadow": "none"},
    "& .MuiToolbar-root": {"minHeight": "48px"},
    "& .header .MuiToolbar-root": {"paddingLeft": "16px", "paddingRight": "12px"},
    "& .title": {"fontSize": "19px", "fontWeight": 500},
    "& .logo": {"height": "26px !important", "marginRight": "-6px"},
    "& .main-scroll": {"overflowY": "auto"},
}


@cache
def _store() -> WorkspaceStore:
    store = WorkspaceStore(default_folder())
    PeriodicCallback(lambda: asyncio.wrap_future(store.sweep()), SWEEP_SECONDS * 1000).start()
    atexit.register(store.close)
    return store


def served_page(page_class: type[Page]) -> pmui.Page:
    """A page of a method, as the browser that asked for it left it, or as its link has it."""
    pn.extension("tabulator")
    key, document = visitor_key(pn.state.cookies.get(KEY_COOKIE)), pn.state.curdoc
    if document is None or document.session_context is None:
        page = page_class()
    else:
        visitor = _store().open(key)
        link = pn.state.session_args.get("view", [b""])[0].decode(errors="replace")
        page = page_class(workspace=visitor.workspace, link=link)
        page.keep_now = _store().sweep
        if dropped := visitor.dropped.pop(page.route, None):
            page.receive(dropped[0])
            page.messages.show_notice(dropped[1])
        _tell_of_trouble(page.messages, visitor, document)
    site = site_around(page.main, [page.sidebar], route_named(page.route))
    scripts = (f"<script>{theme.asset(name)}</script>" for name in _SCRIPTS)
    site.header = [*site.header, script(_set_cookie(KEY_COOKIE, key) + "".join(scripts))]
    return site


def served_plain_page() -> pmui.Page:
    """The plain page of the method that `?name=` gives, or else the home page."""
    name = pn.state.session_args.get("name", [b""])[0].decode(errors="replace")
    return served_page(_plain_class(name)) if name in registry.NAMES else served_home()


@cache
def _plain_class(name: str) -> type[MethodPage]:
    return plain_page(registry.method_named(name))


def served_home() -> pmui.Page:
    key = visitor_key(pn.state.cookies.get(KEY_COOKIE))

    def hand_over(route: str, files: dict[str, bytes], sentence: str) -> None:
        _store().open(key).dropped = {route: (files, sentence)}

    site = site_around(home_page(hand_over))
    site.header = [*site.header, script(_set_cookie(KEY_COOKIE, key))]
    return site


def _tell_of_trouble(messages: Messages, visitor: Visitor, document: Document) -> None:
    """Say on the page, for as long as it is open, if the workspace cannot be kept."""

    def tell(trouble: str) -> None:
        document.add_next_tick_callback(partial(messages.show_notice, trouble))

    visitor.pages[id(document)] = tell
    document.on_session_destroyed(lambda _: visitor.pages.pop(id(document)))
    if visitor.trouble:
        messages.show_notice(visitor.trouble)


def site_around(
    main: Viewable, sidebar: Sequence[Viewable] = (), route: Route | None = None
) -> pmui.Page:
    """The header and theme around any content."""
    remember = script("")
    logo = theme.ASSETS / "logo.svg"
    site = pmui.Page(
        title="seiscore",
        meta_title=f"{route.title} · seiscore" if route else "seiscore",
        site_url="./",
        logo=logo,
        favicon=logo,
        header=[_navigation(route), remember],
        sidebar=list(sidebar),
        sidebar_width=theme.SIDEBAR_WIDTH,
        sidebar_resizable=False,
        main=[main],
        busy_indicator=None,
        dark_theme=pn.config.theme == "dark" or pn.state.cookies.get(THEME_COOKIE) == "dark",
        theme_config=theme.MATERIAL,
        sx=_STYLE,
    )
    # `busy` follows the whole process, so each visitor's callback would update every open page.
    with pn.util.edit_readonly(site):
        site.busy = False

    def remember_theme(_: object) -> None:
        remember.object = _set_cookie(THEME_COOKIE, "dark" if site.dark_theme else "light")
        # Tabs and folds give their content a theme of their own, which does not follow the page's.
        for part in site.select(lambda each: isinstance(each, pmui.Tabs | pmui.Accordion)):
            part.param.update(dark_theme=site.dark_theme)

    site.param.watch(remember_theme, "dark_theme")
    return site


def _set_cookie(name: str, value: str) -> str:
    cookie = f"{name}={value}; max-age={EXPIRY_SECONDS}; samesite=lax"
    return f'<script>document.cookie = "{cookie}"</script>'


def _navigation(current: Route | None) -> pn.pane.HTML:
    """Links to the pages of this group, and a menu of all: the header never outgrows its line."""
    groups = route_groups()
    nearby = groups.get(current.group, []) if current else next(iter(groups.values()), [])
    return pn.pane.HTML(
        theme.html(
            "navigation",
            groups=groups,
            nearby=nearby,
            current=current,
            workspace=route_named("workspace"),
        ),
        stylesheets=[theme.asset("navigation.css")],
        sizing_mode="stretch_width",
        margin=(0, 8, 0, 24),
    )
