"""Colours by meaning.

They follow Okabe and Ito's palette for colour-blind readers, at lightnesses that show on both a
light and a dark background.
"""

import numpy as np

VP = "#2185c5"
VS = "#d9650d"
DENSITY = "#9a7fd1"
GEOMETRY = "#009e73"  # depth, thickness, dip and position
TRUTH = "#8b949e"  # dashed
BOUNDS = "#009e73"
BEST_FIT = "#e69f00"
SMOOTH = "#9a7fd1"
PICKS = "#7d8590"
REJECTED = "#d9650d"
SELECTED = "#e0409a"
GUIDE = "#8b949e"
WATER = "#56b4e9"
# For things that only need telling apart, such as phases or shots.
SERIES = (VP, BEST_FIT, BOUNDS, VS, "#9a7fd1", "#56b4e9", "#cc79a7", "#a39a2a")
# Viridis in bands, whose edges serve as the contours of a velocity section.
VELOCITY_BANDS = (
    *("#440154", "#481a6c", "#472f7d", "#414487", "#39568c", "#31688e", "#2a788e", "#23888e"),
    *("#1f988b", "#22a884", "#35b779", "#54c568", "#7ad151", "#a5db36", "#d2e21b", "#fde725"),
)
# From pale soil to dark rock; lines in any of the colours that have a meaning show on it.
_STOPS = np.array(
    [(252, 245, 226), (233, 211, 165), (196, 186, 164), (150, 163, 180), (110, 130, 165)]
)
ROCK = tuple(
    "#" + bytes(int(np.interp(place, range(5), shade)) for shade in _STOPS.T).hex()
    for place in np.linspace(0, 4, 96)
)
