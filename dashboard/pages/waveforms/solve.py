"""One run of the inversion, away from the widgets, with or without travel-time bounds."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

from dashboard.workspace import Workspace
from seiscore import Model, Picks, depth_bounds
from seiscore.errors import InputError
from seiscore.examples.waveforms import EXAMPLE_RECORDS
from seiscore.methods.bounds import Envelope
from seiscore.methods.waveforms import WaveformFit, extremal_starts, waveform_iterates
from seiscore.observations import Seismograms

OPENING = next(iter(EXAMPLE_RECORDS))


@dataclass(frozen=True, eq=False)
class Request:
    """`picks` are there only if `starts` and `envelope` have yet to be found from them."""

    records: Seismograms
    start: Model
    options: Mapping[str, Any]
    starts: Mapping[str, Model] = field(default_factory=dict)
    envelope: Envelope | None = None
    picks: Picks | None = None


@dataclass(frozen=True, eq=False)
class Step:
    request: Request
    fit: WaveformFit


def with_workspace_bounds(request: Request, workspace: Workspace, as_starts: bool) -> Request:
    """Add what the Bounds page left, or failing that the picks from which to make it."""
    if (table := workspace.tables.get("envelope")) is not None:
        columns = (table[name].to_numpy(float) for name in ("velocity", "depth_min", "depth_max"))
        request = replace(request, envelope=Envelope(*columns))
    if not as_starts:
        return request
    labels = {edge: f"Bounds: {edge}" for edge in ("shallowest", "deepest")}
    found = {
        e: workspace.profiles[label] for e, label in labels.items() if label in workspace.profiles
    }
    if len(found) < len(labels) and workspace.picks is not None:
        return replace(request, starts=found, picks=workspace.picks)
    if not found:
        raise InputError(
            "there are no travel-time bounds to start from; load this survey's picks on the Bounds "
            "page, or switch off Start from Bounds"
        )
    return replace(request, starts=found)


def steps(request: Request) -> Iterator[Step]:
    if (picks := request.picks) is not None:
        bounds = depth_bounds(picks, spherical=picks.in_degrees)
        starts = extremal_starts(bounds, request.start) | dict(request.starts)
        envelope = request.envelope or bounds.envelope
        request = replace(request, starts=starts, envelope=envelope, picks=None)
    fits = waveform_iterates(
        request.records, request.start, starts=request.starts, **request.options
    )
    yield from (Step(request, fit) for fit in fits)


@cache
def opening_step() -> Step:
    """The first example's result, which every visitor shares."""
    example = EXAMPLE_RECORDS[OPENING]()
    start = example.start.to_model()
    *_, last = steps(Request(example.records, start, example.settings, picks=example.picks))
    return last


def warm_up() -> None:
    opening_step()
