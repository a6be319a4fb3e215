"""A page: its state, and a view that is built when it is first shown and then follows the state."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, cast

import panel as pn
import panel_material_ui as pmui
from panel.viewable import Viewable, Viewer

from dashboard import theme
from dashboard.components import layout
from dashboard.components.runner import Runner, is_served
from dashboard.components.text import script, set_text, text
from dashboard.frame.controls import Control, Offer
from dashboard.frame.downloads import Buttons, File, as_message
from dashboard.frame.live import LivePlot
from dashboard.frame.sources import FilesSource
from dashboard.frame.state import State
from dashboard.routes import route_named
from seiscore.errors import InputError, SeiscoreError
from seiscore.plots.figure import Figure
from seiscore.reports.document import Report
from seiscore.settings import same
from seiscore.units import Units

NOTEBOOK_HEIGHT = 650


@dataclass(eq=False)
class _Follower:
    update: Callable[[], object]
    depends: Collection[str] | None
    visible: Callable[[], bool]
    stale: bool = field(default=False)


class Page(State, Viewer):
    """Controls on the left; on the right the question, the plots, the answer and the downloads.

    A subclass gives `controls()` and `plots()`, which are called once, and `sentence()`,
    `remarks()` and `offers()`, which are called after every change.
    """

    def __init__(self, **given: Any) -> None:
        super().__init__(**given)
        self.controls_by_name: dict[str, Control] = {}
        self.live: dict[str, LivePlot] = {}
        self._followers: list[_Follower] = []
        self._visible: Callable[[], bool] = lambda: True
        self._aside = Runner(self.messages, slow=True)
        self._offers: Mapping[str, Offer] | None = None
        # A server sets this to write the workspace to its disk without the usual wait.
        self.keep_now: Callable[[], object] = lambda: None

    # What a subclass defines.

    def controls(self) -> Sequence[Any]:
        raise NotImplementedError

    def plots(self) -> Viewable:
        raise NotImplementedError

    def sentence(self) -> str:
        raise NotImplementedError

    def remarks(self) -> Sequence[str]:
        """Short notes under the answer."""
        return []

    def offers(self) -> Mapping[str, Offer]:
        """What the data and the result say about each control, by the setting's name."""
        return {}

    def units(self) -> Units:
        held = (data for source in self.sources.values() for data in source.data.values())
        return next((data.units for data in held if hasattr(data, "units")), Units())

    def downloads(self) -> Mapping[str, File]:
        """The files on offer, by their buttons' labels, which must not change."""
        return {}

    def report(self) -> Report:
        route = route_named(self.route)
        return Report(title=route.title, question=route.question, answer=self.sentence())

    def has_result(self) -> bool:
        return True

    def draws_on(self, name: str) -> bool:
        """Whether plots are drawn again when this parameter changes, unless they say otherwise."""
        return True

    # The parts of a view.

    def follow(self, update: Callable[[], object], depends: Collection[str] | None = None) -> None:
        """Call `update` now, and while it is in sight whenever a parameter in `depends` changes.

        Without `depends`, that is the result, or any parameter that is not the method's.
        """
        self._followers.append(_Follower(update, depends, self._visible))
        update()

    def control(self, name: str, switch: str = "", box: bool = False) -> pn.Column:
        """The control of a setting; see `Control`."""
        self.controls_by_name[name] = made = Control(self.declared[name], self, switch, box)
        self.follow(
            lambda: made.show(self._offer(name), self.units(), (self.key, self.has_result())),
            self.param,
        )
        return made.view

    def button(
        self, label: str, tooltip: str, action: Callable[[], object], **look: Any
    ) -> pmui.Button:
        def press(_: object) -> None:
            with pn.io.hold(), self.messages.catching():
                action()

        return pmui.Button(
            label=label, description=tooltip, on_click=press, **(theme.BUTTON | look)
        )

    def reset_button(self, label: str, *names: str) -> pmui.Button:
        """A button that leaves these settings to the library again."""
        defaults = {name: self.param[name].default for name in names}
        tooltip = "Go back to the values that are chosen from the data."
        button = self.button(label, tooltip, lambda: self.param.update(defaults), variant="text")
        unset = lambda: all(same(getattr(self, k), v) for k, v in defaults.items())  # noqa: E731
        self.follow(lambda: setattr(button, "disabled", unset()), names)
        return button

    def plot(
        self,
        name: str,
        describe: Callable[[], Figure | None],
        depends: Collection[str] | None = None,
        **options: Any,
    ) -> pn.pane.Bokeh:
        """A plot that shows what `describe` gives, while there is a result. See `LivePlot`."""
        self.live[name] = live = LivePlot(self, name, **options)

        def draw() -> None:
            figure = describe() if self.has_result() else None
            if figure is None:
                live.clear("Nothing to show yet.")
            else:
                live.follow(self.titled(figure) if name == next(iter(self.live)) else figure)

        self.follow(draw, depends and {"result", *depends})
        return live.pane

    def titled(self, figure: Figure) -> Figure:
        """The first plot, which a method's page marks if the result is not final."""
        return figure

    def words(self, say: Callable[[], str], **options: Any) -> pn.pane.Str:
        """Plain text that follows the page, while there is a result."""
        pane = text(**options)
        self.follow(lambda: set_text(pane, say() if self.has_result() else ""))
        return pane

    def fold(
        self, title: str, build: Callable[[], Sequence[Any]], *, opened: bool = False
    ) -> pmui.Accordion:
        """Rarely used controls, built when they are first unfolded."""
        fold = layout.folded(title)
        inside = cast(pn.Column, fold[0])
        self._when_shown(fold, lambda: bool(fold.active), lambda: inside.extend(build()))
        fold.active = [0] * opened
        return fold

    def tabs(self, builders: Mapping[str, Callable[[], Any]]) -> pmui.Tabs:
        """Tabs that are built when first opened, and follow the page only while they are open."""
        tabs = layout.empty_tabs(builders)

        def add(number: int, build: Callable[[], Any]) -> None:
            inside = cast(pn.Column, tabs[number])
            self._when_shown(tabs, lambda: tabs.active == number, lambda: inside.append(build()))

        for number, build in enumerate(builders.values()):
            add(number, build)
        return tabs

    def only(self, condition: Callable[[], bool], build: Callable[[], Sequence[Any]]) -> pn.Column:
        """Controls that are built, shown and kept in step only while `condition` holds."""
        column = layout.stack()
        show = self._lazily(condition, lambda: column.extend(build()))

        def update() -> None:
            show()
            column.visible = condition()

        self.follow(update, self.param)
        return column

    def _when_shown(
        self, holder: Any, is_open: Callable[[], bool], build: Callable[[], object]
    ) -> None:
        show = self._lazily(is_open, build)
        show()

        def update(_: object) -> None:
            self.refresh(set())
            show()

        holder.param.watch(update, "active")

    def _lazily(
        self, is_open: Callable[[], bool], build: Callable[[], object]
    ) -> Callable[[], None]:
        """Builds a part once it is open. Its followers then rest whenever it is shut."""
        outer, unbuilt = self._visible, [build]

        def show() -> None:
            if unbuilt and is_open():
                before, self._visible = self._visible, lambda: outer() and is_open()
                try:
                    unbuilt.pop()()
                finally:
                    self._visible = before

        return show

    def receive(self, files: Mapping[str, bytes]) -> None:
        """Load files that were dropped on the home page."""
        if isinstance(self.source, FilesSource):
            self.source.read_files(dict(files))
        else:
            self.source.read_each(files)

    def in_background(self, work: Callable[[], Any], show: Callable[[Any], object]) -> None:
        """Do a side calculation off the event loop. A newer one, or a new solve, drops it."""
        self.messages.clear_error()
        self._aside.submit(work, show)

    def turn_on(self, name: str) -> None:
        """Give a setting that is off the value at which its control starts."""
        declared, offer = self.declared[name], self._offer(name)
        middle = sum(offer.span or declared.span or (1, 1)) / 2
        chosen = middle if offer.chosen is None else offer.chosen
        setattr(self, name, round(chosen) if declared.kind == "integer" else float(f"{chosen:.3g}"))

    def _offer(self, name: str) -> Offer:
        if self._offers is None:
            self._offers = self.offers()
        return self._offers.get(name, Offer())

    # Following the state.

    def changed(self, names: set[str]) -> None:
        self.refresh(names)

    def refresh(self, names: Collection[str] = ("data",)) -> None:
        """Bring the view in step with the parameters named; by default, all of it."""
        self._offers = None
        everything, drawn = "data" in names, any(map(self.draws_on, names))
        with pn.io.hold():
            for live in self.live.values() if everything else ():
                live.forget_view()
            for each in list(self._followers):
                touched = drawn if each.depends is None else any(n in each.depends for n in names)
                each.stale |= everything or touched
                if each.stale and each.visible():
                    each.stale = False
                    try:
                        each.update()
                    except SeiscoreError as error:
                        self.messages.show_error(error)
            for live in self.live.values() if drawn else ():
                live.light()
        if self.live and not is_served():
            # A notebook sends changes made from one of its cells only when asked.
            pn.io.push_notebook(*(live.pane for live in self.live.values()))

    # The whole view.

    @cached_property
    def sidebar(self) -> pn.Column:
        column = layout.stack(*self.controls())
        column.margin = (0, 16, 12, 16)
        return column

    @cached_property
    def main(self) -> pn.Column:
        plots, tag = self.plots(), f"figure-{id(self)}"
        plots.tags = [*plots.tags, tag]
        passing_on = {
            "Copy link": "A link to this example with its settings. It carries none of your files.",
            "SVG": "The plots as one vector figure.",
            "Report": "One HTML file: answer, figures, data, settings and what to cite.",
        }
        passing_on = {k: v for k, v in passing_on.items() if is_served() or k != "Copy link"}
        files = {label: name for label, (name, _) in self.downloads().items()}
        about: dict[str, Any] = {"figure": tag, "stem": self.route}
        share = Buttons(self.press, labels=passing_on, **about)
        save = Buttons(
            self.press, labels=files | {"Figure": f"{self.route}.png"}, outlined=True, **about
        )
        self.answer = text(role="answer")

        def say() -> None:
            self.answer.object = self.sentence()
            self.messages.show_notes(self.remarks())
            save.disabled = not self.has_result()

        self.follow(say, self.param)
        question = text(route_named(self.route).question, "question", margin=(0, 0, 4, 0))
        words = layout.styled(
            layout.stack(self.answer, self.messages.notes), "words", align="center"
        )
        wide: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": 0}
        top = layout.styled(pn.Row(question, share, **wide), "top")
        band = layout.styled(
            pn.Row(words, save, **wide), "band", margin=(6, 0, 0, 0), min_height=60
        )
        parts = (top, self.messages.notice, self.messages.error, plots, band)
        return layout.styled(
            pn.Column(*parts, sizing_mode="stretch_both", margin=(10, 16, 12, 16)), "main"
        )

    def press(self, label: str) -> Mapping[str, str]:
        """What the browser gets for the button with this label."""
        if label == "Copy link":
            return dict(zip(("link", "warning"), self.link(), strict=True))
        if not self.has_result():
            raise InputError("There is no result to save yet.")
        if label == "Report":
            return {"report": self.report().html()}
        name, write = self.downloads()[label]
        return as_message(name, write())

    def __panel__(self) -> Viewable:
        """The page without the site around it, for a notebook."""
        mends = script(f"<script>{theme.asset('controls.js')}</script>")
        size = {"width": theme.SIDEBAR_WIDTH, "sizing_mode": "stretch_height"}
        return pmui.Row(
            pn.Column(self.sidebar, mends, scroll="y-auto", **size),
            self.main,
            height=NOTEBOOK_HEIGHT,
            sizing_mode="stretch_width",
            theme_config=theme.NOTEBOOK_MATERIAL,
            styles={"overflow": "auto"},
        )
