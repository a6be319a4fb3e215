"""A drop-down list of things to load, which shows what is loaded rather than what was clicked."""

from collections.abc import Callable, Iterable

import panel_material_ui as pmui
import param

from dashboard.theme import CONTROL


def own_title(name: str) -> str:
    return f"Yours: {name}"


class Choice:
    """Calls `choose(title)` when the visitor picks an entry; the owner answers with `show`.

    The visitor's own file, or own edit, is an extra entry at the top of the list.
    """

    def __init__(
        self, label: str, tooltip: str, titles: Iterable[str], choose: Callable[[str], object]
    ) -> None:
        self._titles = list(titles)
        self._choose = choose
        self.shown = self._titles[0]
        self.widget = pmui.Select(
            label=label,
            description=tooltip,
            options=self._titles,
            value=self.shown,
            tags=["chooser"],
            **CONTROL,
        )
        self.widget.param.watch(self._on_pick, "value")

    def offer_own(self, name: str, others: Iterable[str] = ()) -> str:
        """List the visitor's own data, `name` and `others`, in place of any before.

        Returns the title of `name`.
        """
        titles = [own_title(each) for each in dict.fromkeys([name, *others])]
        if self.shown not in (*self._titles, *titles):
            self.shown = titles[0]
        self.widget.param.update(options=[*titles, *self._titles], value=self.shown)
        return titles[0]

    def show(self, title: str | None = None) -> None:
        """Show `title` as loaded; without one, go back to what is."""
        self.shown = title or self.shown
        self.widget.value = self.shown

    def mark_edited(self, example: str | None) -> None:
        """Say that the own entry on show is this example, edited; None if it is not."""
        self.widget.tags = ["chooser", *([{"edited from": example}] if example else [])]

    def _on_pick(self, event: param.parameterized.Event) -> None:
        if event.new != self.shown:
            self._choose(event.new)
