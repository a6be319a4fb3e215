"""The list of pages, from which the navigation, the home page and the warm-up are built."""

from dataclasses import dataclass
from pathlib import Path

from seiscore import registry
from seiscore.registry.record import Method

APPS = Path(__file__).parent / "apps"


@dataclass(frozen=True)
class Route:
    """A page served at `/name` by `apps/name.py`, and drawn on the home page by `assets/name.svg`.

    `dashboard.pages.name` has its class and `warm_up`, which compiles what the page needs.
    """

    name: str
    title: str
    group: str
    question: str
    summary: str

    @classmethod
    def of(cls, method: Method) -> "Route":
        return cls(method.name, method.title, method.group, method.question, method.summary)

    @property
    def is_plain(self) -> bool:
        """Whether the method has no page of its own, and so gets the plain one."""
        return not (APPS / f"{self.name}.py").exists()

    @property
    def address(self) -> str:
        return f"method?name={self.name}" if self.is_plain else self.name

    @property
    def manual(self) -> str:
        return "reference.html" if self.is_plain else f"{self.name}.html"


_MORE = "Class and workspace"
_OTHERS = {
    "mystery": Route(
        "mystery",
        "Mystery earth",
        _MORE,
        "Can you find the hidden earth, and say how sure you are?",
        "Spend a budget on receivers, submit a model or an envelope, and score for honest error "
        "bars. Play alone or as a class.",
    ),
    "workspace": Route(
        "workspace",
        "Workspace",
        _MORE,
        "What have I loaded and found so far?",
        "See your data sets and the results of every method, and save all your data, settings and "
        "edits to one file.",
    ),
}
ROUTES = (*map(Route.of, registry.methods()), *_OTHERS.values())


def route_named(name: str) -> Route:
    return _OTHERS.get(name) or Route.of(registry.method_named(name))


def route_groups() -> dict[str, list[Route]]:
    """The routes by group, in the order listed."""
    groups: dict[str, list[Route]] = {}
    for route in ROUTES:
        groups.setdefault(route.group, []).append(route)
    return groups
