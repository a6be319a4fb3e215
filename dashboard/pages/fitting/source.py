"""Picks of a kind that not every page can use."""

from collections.abc import Callable, Mapping

from dashboard.components.picks_source import PicksSource
from dashboard.components.text import Messages
from dashboard.workspace import Workspace
from seiscore import Picks
from seiscore.io import format_picks, parse_picks


class PhasePicksSource(PicksSource):
    """Offers no field survey, since those are first arrivals, and lends no example to other pages.

    It starts with the `picks` given, else those last brought to this `route`, else the
    workspace's if they `suit`, else the first example.
    """

    def __init__(
        self,
        examples: Mapping[str, Callable[[], Picks]],
        messages: Messages,
        workspace: Workspace,
        *,
        route: str,
        suit: Callable[[Picks], bool],
        picks: Picks | None = None,
    ) -> None:
        self._route, self._suit = route, suit
        super().__init__(examples, messages, workspace, picks=picks)

    def _add_field_sets(self) -> None:
        pass

    def _start(self, picks: Picks | None, optional: bool) -> None:
        workspace = self._workspace
        for name, content in workspace.files.get(self._route, {}).items():
            picks = picks or workspace.surveys.get(name) or parse_picks(content, "picks.csv")
        held = workspace.picks if workspace.example is None else None
        if own := picks or (held if held and self._suit(held) else None):
            self._show(self._offer_own(own), own)
            return
        if held:
            self._offer_own(held)
        self.picks = self._loaders[self.choice.shown]()

    def _keep(self, title: str, picks: Picks | None) -> None:
        if picks is not None and title not in self._examples:
            self._workspace.picks = picks
            self._workspace.files[self._route] = {picks.name: format_picks(picks).encode()}
        self._show(title, picks)
