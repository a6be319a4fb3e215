"""Located earthquakes, with the model that located them and the errors of both."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from seiscore._words import plural
from seiscore.errors import InputError
from seiscore.io import format_model, format_table
from seiscore.io.document import PathLike, write_file
from seiscore.io.earthquakes import write_catalog
from seiscore.methods.earthquakes import tables, words
from seiscore.methods.earthquakes.calibration_file import write_calibration
from seiscore.methods.earthquakes.located import Located
from seiscore.methods.earthquakes.search import settle
from seiscore.methods.earthquakes.settings import LocateSettings
from seiscore.result import Files, Result, Status
from seiscore.units import Units

# Standard deviations to the edge of a 95% ellipsoid, squared.
_CHI2 = 7.815

_WORSE = 1.25


@dataclass(frozen=True, eq=False, repr=False)
class Locations(Located, Result):
    """The result of `locate`, `minimum_model` or `local_tomography`, after `steps` of the last.

    `events`, `stations` and `model` are the answer, and `catalog` is what gets written to a file.
    `calibration` is what the picks taught about the model's errors, `profile` appraises a minimum
    1-D model, `volume` holds a 3-D one, `relocation` the double differences and `board` a
    checkerboard; each is None if there is none. `formal` has the locations that take the model as
    exact, and `others` the minimum models from other starts.
    """

    method: ClassVar[str] = "earthquakes"
    formal: "Locations | None" = None
    others: tuple["Locations", ...] = ()
    earlier: tuple[str, ...] = ()
    converged: bool = True
    finished: bool = False
    done: float | None = None

    def onward(self, settings: LocateSettings) -> "Locations":
        """The start of a further stage: the formal locations, with its `settings`."""
        start = self.formal or self
        if start.solution is not None:
            fit = settle(self.medium, self.fit, self.corrections.ravel()[self.network.channel])
            start = Locations(self.medium, self.corrections, *fit)
        earlier = (*start.earlier, f"{start.rms:.3f} s in the {start.stage}")
        return replace(start, settings=settings, earlier=earlier, finished=False)

    def previewed(self, smoothing: float, damping: float) -> Self:
        """With the 3-D model for other weights, at once: no ray is traced, and no event moved."""
        if self.volume is None:
            raise InputError("smoothing and damping are for a 3-D model; find one first")
        settings = replace(self.settings, smoothing=smoothing, damping=damping)
        volume = self.volume.preview(smoothing, damping)
        return replace(self, volume=volume, settings=settings, board=None).marked("preview")

    def own_status(self) -> Status:
        if not self.finished:
            return "unfinished"
        return "finished" if self.converged else "not converged"

    def step_report(self) -> tuple[float | None, str]:
        if self.finished:
            return None, f"RMS {self.rms:.3f} s in the {self.stage}."
        if self.relocation is not None:
            return None, "Relocating pairs of events"
        if self.done is not None:
            return self.done, f"{self.done:.0%} of the events are located"
        return None, f"Step {self.steps} of the {self.stage}: RMS {self.rms:.3f} s"

    def display_units(self) -> Units:
        return Units()

    def sentence(self) -> str:
        """The answer in words."""
        return words.answer(self)

    def about_event(self, row: int) -> str:
        """One event's origin and error in words."""
        return words.about_event(self, row)

    @property
    def assumptions(self) -> list[str]:
        return words.assumed(self)

    @property
    def notes(self) -> list[str]:
        """What was checked, set aside, chosen or left in doubt."""
        return [*self.checks(), *words.doubts(self)]

    def checks(self) -> list[str]:
        """How the result compares with other evidence."""
        checks, formal = words.about_origins(self), self.formal or self
        if (line := self.wadati) is not None:
            checks.append(f"The Wadati plot gives Vp/Vs = {line.ratio:.3f} ± {line.error:.3f}.")
        if self.earlier or (self.calibration and self.formal):
            steps = ", ".join([*self.earlier, f"{formal.rms:.3f} s in the {formal.stage}"])
            checks.append(f"With each model taken as exact, the RMS is {steps}.")
        if self.others:
            rms = [run.rms for run in self.others]
            spread = np.ptp([run.fit.hypocentres[:, 2] for run in self.others], axis=0)
            checks.append(
                f"From {len(rms)} other starts the RMS is {min(rms):.3f} to {max(rms):.3f} "
                f"s, and an event's depth typically ranges over {np.median(spread):.2f} km."
            )
        checks += [] if self.board is None else [self.board.sentence()]
        return checks + ([] if self.relocation is None else self.relocation.sentences())

    def headlines(self) -> list[str]:
        """What is set aside or suspect, whether the delays help, and where the origins lie."""
        said = [*self.network.notes()[:2], *words.about_stations(self)]
        said += words.about_origins(self)
        if self.formal and self.rms > _WORSE * self.formal.rms:
            said.append(
                f"The learned delays raise the RMS from {self.formal.rms:.3f} to {self.rms:.3f} s. "
                "They predict distant stations poorly, so those have little weight: check their "
                "picks, or set --max-distance."
            )
        return said

    def details(self) -> dict[str, Any]:
        return {
            "Checks": self.checks(),
            "Assumptions": self.assumptions,
            "Notes": words.doubts(self),
        }

    def to_dataframe(self) -> pd.DataFrame:
        """One row per event, with its errors and 95% ellipsoid; units are in the column names."""
        return tables.event_table(self)

    def residuals(self, event: str | None = None) -> pd.DataFrame:
        """One row per pick given, or per pick of one `event`.

        `status` is "used", "blunder", or why the pick was set aside. `takeoff_deg` counts from
        straight down, and `correction_s` is all that was added to the time in the model.
        """
        names = self.network.picks.event
        rows = np.arange(len(names)) if event is None else np.flatnonzero(names == str(event))
        if not len(rows):
            raise InputError(f"no pick belongs to an event named {event!r}")
        return tables.pick_table(self, rows)

    def blunders(self) -> pd.DataFrame:
        """The rows of `residuals` that are blunders, largest first."""
        table = tables.pick_table(self, self.network.row[self.is_blunder])
        return table.sort_values("residual_s", key=abs, ascending=False)

    def _model_tables(self) -> dict[str, pd.DataFrame]:
        found = {} if self.profile is None else {"Minimum 1-D model": self.profile.to_dataframe()}
        if self.calibration is not None:
            found["Errors learned"] = self.calibration.to_dataframe()
        return found

    def tables(self) -> dict[str, pd.DataFrame]:
        found = {"Events": self.to_dataframe(), "Stations": tables.station_table(self)}
        found |= self._model_tables() | {"Blunders": self.blunders()}
        small = len(self.network.picks) <= tables.MOST_PICKS_WRITTEN
        found |= {"Picks": self.residuals()} if small else {}
        return {title: tables.titled(table) for title, table in found.items()}

    def brief_tables(self) -> dict[str, pd.DataFrame]:
        found = {"Events": tables.brief_event_table(self)} | self._model_tables()
        if self.is_blunder.any():
            shown = ["event", "station", "phase", "residual_s", "robust_weight"]
            found["Blunders, down-weighted"] = self.blunders()[shown].head(15).round(3)
        return {title: tables.titled(table) for title, table in found.items()}

    def json_fields(self) -> dict[str, Any]:
        events, line, volume = self.events, self.wadati, self.volume
        assert events.covariance is not None
        assert events.relative_covariance is not None
        listed = tables.records(self.to_dataframe())
        # An ellipsoid from estimated errors reaches farther than √χ², which the matrix takes up.
        scale = events.confidence_scale(3) ** 2 / _CHI2 if np.isfinite(events.freedom) else 1.0
        matrices = (
            scale * each[:, :3, :3] for each in (events.covariance, events.relative_covariance)
        )
        for record, whole, relative in zip(listed, *matrices, strict=True):
            record |= {"covariance": whole, "relative_covariance": relative}
        unused = tables.pick_table(self, np.flatnonzero(self.network.reason != ""))
        found = {
            "events": listed,
            "rms": self.rms,
            "rms_without_blunders": self.rms_without_blunders,
            "chi2_per_datum": self.chi2_per_datum,
            "picks_used": self.picks_used,
            "picks_rejected": tables.records(unused[["event", "station", "phase", "status"]]),
            "blunders": tables.records(self.blunders()),
            "vp_vs": None if line is None else line.ratio,
            "stations": tables.records(tables.station_table(self)),
            "reference_station": self.reference_station,
            "model": tables.records(self.model.to_dataframe()),
        }
        if self.calibration is not None:
            found["model_errors"] = tables.records(self.calibration.to_dataframe())
        if self.profile is not None:
            found["layers"] = tables.records(self.profile.to_dataframe())
        if volume is not None:
            found["grid"] = {"shape": volume.nodes.shape, "spacing": volume.nodes.spacing}
            found |= {"smoothing": volume.smoothing, "damping": volume.damping}
        if self.board is not None:
            found["checkerboard_correlation"] = self.board.correlation
        return found

    def own_files(self) -> Files:
        files, omitted = tables.exchange_files(self)
        files["events.csv"] = self.csv(self.to_dataframe())
        files["station_corrections.csv"] = format_table(tables.station_table(self))
        if self.profile is not None:
            files["model_errors.csv"] = format_table(self.profile.to_dataframe())
        for number, other in enumerate(self.others, 1):
            files[f"model_from_start_{number}.csv"] = format_model(other.model)
        notes = [
            f"{self.caveat} {self.sentence()}".strip(),
            *self.assumptions,
            *self.notes,
            *omitted,
        ]
        return files | {"notes.txt": "\n".join([*notes, ""])}

    def save_catalog(self, path: PathLike) -> None:
        """Write the events as QuakeML (`.xml`), VELEST's `.cnv`, hypoDD's `.reloc`, or else CSV."""
        if str(path).endswith(".reloc"):
            write_file(tables.reloc_text(self), path)
        else:
            write_catalog(self.catalog, path)

    def save_calibration(self, path: PathLike) -> None:
        """Keep what this catalogue has taught, for `locate(..., calibration=...)`."""
        if self.calibration is None:
            raise InputError("formal errors learn no calibration; locate without them to save one")
        write_calibration(self.calibration, path)

    def __repr__(self) -> str:
        events = plural(len(self.network.event_id), "event")
        return f"<Locations: {events} in the {self.stage}, rms {self.rms:.3f} s>"
