"""The stages of a run, which take place off the event loop, and the script that repeats them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from seiscore.examples.earthquakes import NetworkData, volcano
from seiscore.io import format_model
from seiscore.io.earthquakes import format_catalog, format_stations
from seiscore.methods.earthquakes import (
    Locations,
    local_tomography_steps,
    locate,
    minimum_model_steps,
)

STAGES = LOCATIONS, LAYERS, VOLUME = "Locations only", "Minimum 1-D model", "3-D Vp and Vs"


class Request(NamedTuple):
    """The last stage wanted, and the keyword arguments of each."""

    stage: str
    location: dict[str, float]
    layers: dict[str, float]
    volume: dict[str, float]


class Step(NamedTuple):
    """One result of a run, with all that is needed to repeat it."""

    data: NetworkData
    request: Request
    result: Locations


@dataclass
class Stages:
    """Runs on `data`, which keep the 1-D stages for as long as their settings stay the same."""

    data: NetworkData
    _located: Step | None = None
    _layered: Step | None = None

    @property
    def layered(self) -> Locations | None:
        """The last minimum 1-D model to be finished."""
        return None if self._layered is None else self._layered.result

    def run(self, request: Request) -> Iterator[Step]:
        (picks, stations, model), located, layered = self.data, self._located, self._layered
        if located is None or located.request.location != request.location:
            located = self._located = Step(
                self.data, request, locate(picks, stations, model, **request.location)
            )
        if request.stage == LOCATIONS:
            yield located._replace(request=request)
            return
        if layered is None or layered.request[1:3] != request[1:3]:
            yield located._replace(request=request)
            for result in minimum_model_steps(located.result, damping=request.layers["damping"]):
                yield Step(self.data, request, result)
            layered = self._layered = Step(self.data, request, result)
        else:
            yield layered._replace(request=request)
        if request.stage == VOLUME:
            spacing, smoothing = request.volume.get("spacing"), request.volume.get("smoothing")
            for result in local_tomography_steps(
                layered.result, spacing, smoothing=smoothing, damping=request.volume["damping"]
            ):
                yield Step(self.data, request, result)


def input_files(data: NetworkData) -> dict[str, str | bytes]:
    return {
        "picks.csv": format_catalog(data.picks, "picks"),
        "stations.csv": format_stations(data.stations),
        "starting_model.csv": format_model(data.model),
    }


def script(step: Step) -> str:
    """Python that repeats the run, beside the files of `input_files`."""

    def call(function: str, first: str, options: dict[str, float]) -> str:
        named = "".join(f", {name}={value:g}" for name, value in options.items())
        return f"result = earthquakes.{function}({first}{named})"

    request, result = step.request, step.result
    lines = [
        "from seiscore import read_model",
        "from seiscore.io.earthquakes import read_earthquake_picks, read_stations, write_catalog",
        "from seiscore.methods import earthquakes",
        "",
        'picks = read_earthquake_picks("picks.csv")',
        'stations = read_stations("stations.csv")',
        call("locate", 'picks, stations, read_model("starting_model.csv")', request.location),
    ]
    if result.profile is not None:
        lines.append(call("minimum_model", "result", request.layers))
    if result.volume is not None:
        lines.append(call("local_tomography", "result", request.volume))
    lines += ["print(result.sentence())", 'write_catalog(result.catalog, "catalog.xml")', ""]
    return "\n".join(lines)


def warm_up() -> None:
    """Make the example and compile every kernel, on a few of its picks."""
    picks, stations, model = volcano()
    located = locate(picks.take(range(40)), stations, model)
    next(local_tomography_steps(located, 20.0, smoothing=10.0))
