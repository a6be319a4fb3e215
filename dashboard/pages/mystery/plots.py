"""The picks, and the claimed depth ranges over the bounds and, at the end, the truth."""

from collections.abc import Callable, Sequence

import numpy as np
from bokeh.events import Tap
from bokeh.models import ColumnDataSource, Range1d, Span

from dashboard import theme
from dashboard.plots.envelope import EnvelopePlot
from dashboard.plots.figure import add_hint, label_axes, new_figure, set_range
from seiscore import Model, Picks
from seiscore.methods.bounds import Envelope
from seiscore.teaching import Answer, Puzzle

_FEW_ANSWERS = 6


class MysteryPlots:
    """Calls `clicked(offset)`, in km, for a click among the picks."""

    def __init__(self, clicked: Callable[[float], object]) -> None:
        self.profile = EnvelopePlot("Claimed depths")
        self.profile.add_band("bounds", "bounds from your picks", theme.BOUNDS, 0.12)
        self.profile.add_profile("truth", "the hidden earth", theme.TRUTH, line_dash="dashed")
        self.ranges = ColumnDataSource(
            _no_rows("velocity least greatest colour width size"), name="ranges"
        )
        drawn = {"source": self.ranges, "color": "colour"}
        figure = self.profile.figure
        figure.segment("velocity", "least", "velocity", "greatest", line_width="width", **drawn)
        for end in ("least", "greatest"):
            figure.scatter("velocity", end, size="size", **drawn)
        self._offsets = Range1d()
        self.time = new_figure("First arrivals", name="time", x_range=self._offsets)
        self.picks = ColumnDataSource(_no_rows("offset time early late"), name="picks")
        drawn = {"source": self.picks, "color": theme.VP}
        self.time.segment("offset", "early", "offset", "late", **drawn)
        self.time.scatter("offset", "time", size=7, **drawn)
        self.cursor = Span(dimension="height", line_color=theme.SELECTED, line_dash="dotted")
        self.time.add_layout(self.cursor)
        self.hints = add_hint(figure), add_hint(self.time)
        self.time.on_event(Tap, lambda tap: tap.x and clicked(tap.x / self.profile.units.per_km))

    def frame(self, puzzle: Puzzle) -> None:
        units, velocities = puzzle.truth.units, puzzle.velocities
        margin = np.ptp(velocities) / 3
        self.profile.frame(units, (velocities[0] - margin, velocities[-1] + margin), puzzle.floor)
        set_range(self._offsets, 0, 1.03 * puzzle.reach * units.per_km)
        reduced = f"T − x / {units.format_velocity(velocities[-1])}"
        label_axes(self.time, ("Offset", units.length), (reduced, units.time))

    def show_picks(self, puzzle: Puzzle, surveys: Sequence[Picks]) -> None:
        units = puzzle.truth.units
        offset = np.concatenate([[], *(picks.distance for picks in surveys)])
        time = np.concatenate([[], *(picks.time for picks in surveys)])
        time = (time - offset / puzzle.velocities[-1]) * units.per_second
        spread = 2 * puzzle.error * units.per_second
        self.picks.data = {
            "offset": offset * units.per_km,
            "time": time,
            "early": time - spread,
            "late": time + spread,
        }

    def show_bounds(self, envelope: Envelope | None) -> None:
        self.profile.show_band("bounds", envelope)

    def show_answers(self, puzzle: Puzzle, answers: Sequence[Answer], truth: Model | None) -> None:
        """Several answers stand side by side. With the `truth`, ranges that miss change colour."""
        self.profile.show_profile("truth", truth)
        velocities, scale = puzzle.velocities, puzzle.truth.units.per_km
        shifts = (np.arange(len(answers)) + 0.5) / max(len(answers), 1) - 0.5
        velocity = np.add.outer(shifts * np.ptp(velocities) / 9, velocities).ravel()
        least, greatest = (
            np.ravel([getattr(answer, end) for answer in answers])
            for end in ("depth_min", "depth_max")
        )
        crowded = len(answers) > _FEW_ANSWERS
        colour = np.full(len(least), theme.VP)
        if truth is not None:
            depth = np.tile(truth.depth_reaching(velocities), len(answers))
            colour[(depth < least) | (depth > greatest)] = theme.REJECTED
        self.profile.figure.title.text = "Claimed depths" + " (orange missed)" * (truth is not None)
        self.ranges.data = {
            "velocity": velocity * scale,
            "least": least * scale,
            "greatest": greatest * scale,
            "colour": colour.tolist(),
            "width": np.full(len(least), 1 if crowded else 3),
            "size": np.full(len(least), 3 if crowded else 7),
        }


def _no_rows(names: str) -> dict[str, list[float]]:
    return {name: [] for name in names.split()}
