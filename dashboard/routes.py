"""The list of pages, from which the navigation, the home page and the warm-up are built."""

from dataclasses import dataclass
from pathlib import Path

APPS = Path(__file__).parent / "apps"


@dataclass(frozen=True)
class Route:
    """A page served at `/name` by `apps/name.py`, and drawn on the home page by `assets/name.svg`.

    `warm_up` is "module:function"; the server calls it at start to compile what the page needs.
    """

    name: str
    title: str
    group: str
    question: str
    summary: str
    warm_up: str | None = None


ROUTES = (
    Route(
        "rays",
        "Model and rays",
        "Velocity with depth",
        "What travel times would this earth produce?",
        "Shape a velocity profile and watch its rays, triplications and shadow zones follow. "
        "Lay your own picks over the curves.",
        "dashboard.pages.rays:warm_up",
    ),
    Route(
        "bounds",
        "Bounds",
        "Velocity with depth",
        "How deep can each velocity lie, given my picks?",
        "Bring first-arrival times and get the least and greatest depth that they allow for "
        "every velocity, with the models that reach those limits.",
        "dashboard.pages.bounds:warm_up",
    ),
)


def route_named(name: str) -> Route:
    return {route.name: route for route in ROUTES}[name]


def served_routes() -> list[Route]:
    """The routes whose script exists."""
    return [route for route in ROUTES if (APPS / f"{route.name}.py").exists()]


def route_groups() -> dict[str, list[Route]]:
    """The served routes by group, in the order listed."""
    groups: dict[str, list[Route]] = {}
    for route in served_routes():
        groups.setdefault(route.group, []).append(route)
    return groups
