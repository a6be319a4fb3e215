"""Synthetic shot gathers, with ground roll, noise and a dead geophone to pick through."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from seiscore._arrays import Floats
from seiscore.examples.example import Example
from seiscore.examples.field import FIELD_SETS, field_files
from seiscore.examples.models import EXAMPLE_MODELS
from seiscore.examples.rough_gathers import ocean_bottom_gather, rough_line
from seiscore.forward import travel_times
from seiscore.io.records import parse_records
from seiscore.observations import Seismograms

_INTERVAL = 0.00025
_GROUND_ROLL_VELOCITY = 0.22


def _pulse(delay: Floats, frequency: float) -> Floats:
    cycles = np.maximum(delay, 0) * frequency
    return -np.sin(2 * np.pi * cycles) * np.sqrt(cycles) * np.exp(-2 * cycles)


@cache
def hammer_line() -> Seismograms:
    """Five shots into 24 geophones 4 m apart, over the example of soil on bedrock."""
    model = EXAMPLE_MODELS["Soil over bedrock"].build()
    shot = np.repeat([-0.002, 0.022, 0.046, 0.070, 0.094], 24)
    receiver = np.tile(np.arange(24) * 0.004, 5).round(9)
    offset = np.abs(receiver - shot).round(9)
    first = travel_times(model, offset, "first").first().time[:, None]
    time, metres = _INTERVAL * np.arange(800), 1e3 * offset[:, None]
    roll = np.maximum(offset[:, None] / _GROUND_ROLL_VELOCITY, first + 0.006)
    samples = _pulse(time - first, 70) / metres + 2 * _pulse(time - roll, 30) / np.sqrt(metres)
    samples[receiver == 0.06] = 0
    samples += np.random.default_rng(1).normal(0, 2e-4, samples.shape)
    return Seismograms(
        samples,
        _INTERVAL,
        np.zeros(len(shot)),
        offset,
        shot_x=shot,
        receiver_x=receiver,
        name="synthetic hammer line",
        units=model.units,
    )


def _ocean_bottom() -> Example:
    records, time = ocean_bottom_gather(0, shots=240)
    return Example({"records": records}, truth=time)


def _rough() -> Example:
    records, time = rough_line(4)
    return Example({"records": records}, truth=time)


def _field(name: str) -> Example:
    files = {place: path.read_bytes() for place, path in field_files(name).items()}
    records = parse_records(files, FIELD_SETS[name].folder)
    return Example({"records": records}, credit=FIELD_SETS[name].credit)


PICK_EXAMPLES: dict[str, Callable[[], Example]] = {
    "Hammer line (synthetic)": lambda: Example({"records": hammer_line()}),
    "Noise, air wave and bad channels (synthetic)": cache(_rough),
    "Ocean-bottom gather (synthetic)": cache(_ocean_bottom),
    **{
        f"Field: {entry.title}": partial(_field, name)
        for name, entry in FIELD_SETS.items()
        if entry.kind == "gathers"
    },
}
