"""The mystery earth: a hidden model, noisy picks for each player, and a score for honesty."""

from seiscore.teaching.classroom import Classroom, Game, Player
from seiscore.teaching.puzzle import Puzzle
from seiscore.teaching.score import Answer, Score

__all__ = ["Answer", "Classroom", "Game", "Player", "Puzzle", "Score"]
