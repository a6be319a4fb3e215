"""What the page keeps of a game, and the labels under which format 1 saved it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from dashboard.frame.format1 import Format1, State
from seiscore.settings import Settings, setting
from seiscore.teaching.puzzle import MAX_BUDGET

ALONE, JOIN, HOST = "Alone", "Join a class", "Run a class"


@dataclass(frozen=True, kw_only=True)
class MysteryView(Settings):
    """The hidden earth and the seats are not here, so that no link gives them away."""

    mode: str = setting(
        ALONE,
        "Play",
        "A class shares one earth; each student has their own noise.",
        choices={each: each for each in (ALONE, JOIN, HOST)},
    )
    noise: float = setting(
        0.1, "Pick error", "A share of the longest travel time.", unit="%", above=0, span=(0.02, 1)
    )
    budget: int = setting(
        12,
        "Receivers to buy",
        "How many more receivers each student may place.",
        least=0,
        most=MAX_BUDGET,
        span=(0, 40),
    )
    offset: float | None = setting(
        None,
        "Offset",
        "Where the next receiver goes. You can also click among the picks.",
        unit="km",
    )
    moves: dict[str, Any] | None = setting(None, "Moves", "What has been done in the game alone.")
    drafts: dict[str, Any] | None = setting(None, "Drafts", "Unsubmitted depths, by class code.")


def _finish(state: State, view: Mapping[str, Any]) -> None:
    edits = view["edits"]
    state["settings"]["moves"] = edits.get("alone")
    if "draft" in edits:
        # The draft was that of the latest class, whose code was not saved with it.
        alone = state["settings"].get("mode", ALONE) == ALONE
        state["settings"]["drafts"] = {"" if alone else "latest": edits["draft"]}


FORMAT1 = Format1(
    labels={"Play": "mode", "Pick error": "noise", "Budget": ("budget", round), "Offset": "offset"},
    finish=_finish,
)
