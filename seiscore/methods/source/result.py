"""The result of the source inversion: the estimate, with its words, tables and files."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from seiscore.earth.mechanism import to_catalogue
from seiscore.io.export import format_table
from seiscore.methods.source import words
from seiscore.methods.source.catalogue_files import format_cmtsolution, format_quakeml
from seiscore.methods.source.earths import describe_earth
from seiscore.methods.source.estimate import SUBEVENT_UNITS, SourceEstimate
from seiscore.methods.source.finite import RuptureFit
from seiscore.methods.source.slip import SlipModel
from seiscore.methods.source.slip.fsp import format_fsp
from seiscore.result import Files, Result, Status

_BRIEF_COLUMNS = ["record", "distance (deg)", "azimuth (deg)", "signal/noise", "correlation"]


@dataclass(frozen=True, eq=False, repr=False)
class SourceResult(SourceEstimate, Result):
    """An earthquake as subevents, with its `slip` and circular `rupture` if asked for."""

    method = "source"

    slip: SlipModel | None = None
    rupture: RuptureFit | None = None

    def to_dataframe(self) -> pd.DataFrame:
        """One row per subevent."""
        return pd.DataFrame(
            {
                f"{name} ({unit})": [getattr(each, name) for each in self.subevents]
                for name, unit in SUBEVENT_UNITS.items()
            }
        )

    def own_status(self) -> Status:
        return "finished" if self.progress >= 1 else "unfinished"

    def step_report(self) -> tuple[float, str]:
        return self.progress, f"{self.stage}: misfit {self.misfit:.3f}"

    def sentence(self) -> str:
        return words.sentence(self)

    @property
    def warnings(self) -> list[str]:
        """Reasons for doubt, the gravest first."""
        of_slip = words.slip_warnings(self, self.slip) if self.slip else []
        return [*words.grave_warnings(self), *of_slip, *words.cautions(self)]

    @property
    def notes(self) -> list[str]:
        return [*self.warnings, *self.waves.notes]

    @property
    def assumptions(self) -> list[str]:
        slip = self.slip.assumptions() if self.slip else []
        return [*words.choices(self), *words.ASSUMPTIONS, *slip]

    def headlines(self) -> list[str]:
        lines = [
            self.slip.sentence() if self.slip else "",
            words.about_rupture(self.rupture) if self.rupture else "",
            words.against(self.catalogue) if self.catalogue else "",
        ]
        grave = words.grave_warnings(self)
        return [*grave, *filter(None, lines), *self.warnings[len(grave) : 2]]

    def details(self) -> dict[str, Any]:
        return {
            "Take care": self.warnings,
            "Left out": [f"{name}: {reason}" for name, reason in self.waves.left_out],
            "Chosen and assumed": [*self.assumptions, *self.waves.notes],
        }

    def tables(self) -> dict[str, pd.DataFrame]:
        unknowns = self.fit.iterate.to_dataframe()[["parameter", "value", "error", "unit"]]
        tables = {
            "Subevents": self.to_dataframe(),
            "Records": self.records(),
            "Left out": pd.DataFrame(list(self.waves.left_out), columns=["left out", "reason"]),
            "Alternatives": self.compare((*self.tried, *self.rivals)),
            "Unknowns": unknowns.rename(columns={"error": "formal error"}),
        }
        return tables | ({"Slip": self.slip.to_dataframe()} if self.slip else {})

    def brief_tables(self) -> dict[str, pd.DataFrame]:
        tables = self.tables()
        tables["Records"] = tables["Records"][[*_BRIEF_COLUMNS, "lag (s)", "moment (N m)"]]
        return {title: tables[title].round(3) for title in ("Subevents", "Records", "Alternatives")}

    def own_files(self) -> Files:
        waves = self.waves
        fits = {
            "record": np.repeat(waves.names, len(waves.times)),
            "time (s)": np.tile(waves.times, len(waves)),
            "observed (m)": waves.samples.ravel(),
            "synthetic (m)": self.synthetics.ravel(),
        }
        rates = [
            (k, time, rate)
            for k, each in enumerate(self.subevents, 1)
            for time, rate in zip(*each.moment_rate(), strict=True)
        ]
        tables = self.tables() | {
            "Fits": pd.DataFrame(fits)[waves.inside.ravel()],
            "Moment rate": pd.DataFrame(
                rates, columns=["subevent", "time (s)", "moment rate (N m/s)"]
            ),
            "Depth scan": pd.DataFrame({"depth (km)": self.scan.depth, "misfit": self.scan.misfit}),
            "Bootstrap": self.compare(self.resamples).drop(columns=["case", "held out"]),
        }
        files: Files = {"source.xml": format_quakeml(self), "CMTSOLUTION": format_cmtsolution(self)}
        if self.slip is not None:
            files["slip.fsp"] = format_fsp(self.slip)
            rate = np.transpose(self.slip.moment_rate)
            tables["Slip moment rate"] = pd.DataFrame(
                rate, columns=["time (s)", "moment rate (N m/s)"]
            )
        caveat = [self.caveat] if self.caveat else []
        for title, table in tables.items():
            files[f"{title.lower().replace(' ', '_')}.csv"] = format_table(table, comments=caveat)
        return files

    def json_fields(self) -> dict[str, Any]:
        waves, settings, spread, fitted = self.waves, self.settings, self.spread(), self.rupture
        subevents = [
            {name: getattr(each, name) for name in SUBEVENT_UNITS}
            | {"duration": each.duration, "other_plane": each.mechanism.other_plane()._asdict()}
            for each in self.subevents
        ]
        totals = ("moment", "misfit", "magnitude", "depth", "duration", "mechanism_error")
        sizes = ("mean_slip", "greatest_slip", "stress_drop", "top", "misfit")
        return {
            "subevents": subevents,
            **{name: getattr(self, name) for name in totals},
            **{f"{name}_range": spread.get(name) for name in ("depth", "moment", "duration")},
            "mechanism": self.mechanism._asdict(),
            "tensor": dict(
                zip(("rr", "tt", "pp", "rt", "rp", "tp"), to_catalogue(self.tensor), strict=True)
            ),
            "catalogue": self.catalogue
            and self.catalogue._asdict() | {"mechanism": self.catalogue.mechanism._asdict()},
            "runs_to_end": self.fit.runs_to_end,
            "bootstrap": spread,
            "depth_scan": {"depth": self.scan.depth, "misfit": self.scan.misfit},
            "alternatives": _rows(self.compare((*self.tried, *self.rivals))),
            "records": _rows(self.records()),
            "left_out": [each._asdict() for each in waves.left_out],
            "settings": {
                "origin": str(waves.origin),
                "band": waves.selection.band,
                "window": waves.selection.window,
                "earth": describe_earth(waves, settings),
                **{
                    name: getattr(settings, name)
                    for name in ("water", "t_star", "depths", "max_lag")
                },
            },
            "warnings": self.warnings,
            "slip": self.slip and self.slip.json_fields(),
            "rupture": fitted
            and vars(fitted.rupture) | {name: getattr(fitted, name) for name in sizes},
        }


def _rows(table: pd.DataFrame) -> list[dict[Any, Any]]:
    """With keys that are names: no units, and underscores between the words."""
    names = table.columns.str.replace(r" \(.*\)|'s", "", regex=True)
    return table.set_axis(names.str.replace(r"\W+", "_", regex=True), axis=1).to_dict("records")
