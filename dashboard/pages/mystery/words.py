"""What the page says of a game."""

import numpy as np

from dashboard.pages.mystery.seat import Seat
from seiscore import Picks
from seiscore.teaching import Answer, Puzzle
from seiscore.teaching.score import MISS_RATE

RULE = (
    "Exact depths score 100 and saying nothing scores 0. A miss costs "
    f"{2 / MISS_RATE:g} times what the same width does, so ranges that hold the truth 9 times in "
    "10 score best."
)


def state(seat: Seat, draft: Answer | None) -> str:
    game, player = seat.game, seat.player
    puzzle, units = game.puzzle, game.puzzle.truth.units
    if player is None:
        answers = sum(each.answer is not None for each in game.players.values())
        end = "The earth is revealed." if game.revealed else "Reveal closes the submissions."
        return f"Class {game.code}: {len(game.players)} joined, {answers} submitted. {end}"
    if game.revealed and player.answer is not None:
        score = puzzle.score(player.answer)
        return (
            f"You score {score.points:.0f} of 100: {score.hits} of {score.count} ranges held the "
            f"truth. Width cost you {score.width_cost:.0f} points and misses {score.miss_cost:.0f}."
        )
    if game.revealed:
        return "The earth is revealed, and you submitted no answer."
    if player.answer is not None and draft is not None and _differ(player.answer, draft):
        return "These changes are not submitted. Submit again, or your earlier answer counts."
    if player.answer is not None:
        return f"Submitted as {player.name}. You may submit again until the earth is revealed."
    return (
        "How deep is each velocity first reached? All lie above "
        f"{units.format_length(puzzle.floor)}, and each pick has a standard deviation of "
        f"{units.format_time(puzzle.error)}."
    )


def _differ(one: Answer, other: Answer) -> bool:
    return not np.allclose([one.depth_min, one.depth_max], [other.depth_min, other.depth_max])


def seated(seat: Seat | None) -> str:
    return f"You are {seat.player.name} in class {seat.game.code}." if seat and seat.player else ""


def script(picks: Picks | None, puzzle: Puzzle) -> str:
    if picks is None:
        return 'import pandas as pd\n\nprint(pd.read_csv("mystery.csv", comment="#"))\n'
    return (
        "import seiscore\n\n"
        'bounds = seiscore.depth_bounds(seiscore.read_picks("mystery.csv"))\n'
        f"print(bounds.at({puzzle.velocities.tolist()}).to_dataframe())\n"
    )
