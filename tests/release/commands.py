"""A small input for every command, and the command lines whose JSON keys are pinned."""

import numpy as np

from seiscore import write_model, write_picks
from seiscore.examples import source
from seiscore.examples.earthquakes import volcano
from seiscore.examples.tomography import slow_lens
from seiscore.forward.signals import Wavelet
from seiscore.forward.synthetics import Pulse, synthetic_seismograms
from seiscore.io import read_model
from seiscore.io.earthquakes import format_catalog, write_stations
from seiscore.io.records import write_records
from seiscore.io.teleseismic import format_recordings

_LOCATE = "locate events.csv --stations net.sta --model start.mod"
_BOUNDS = "bounds curve.csv --error 0.05 --surface-velocity 4 --velocity 5,5.5"
RUNS = (
    "times crust.csv --distance 100,300",
    _BOUNDS,
    f"{_BOUNDS} --confidence 0.95 --ensemble 2 --sharpen 0.001",
    "envelope curve.csv --error 0.05 --cells 12",
    "waveguide shadow.csv --error 0.02 --min-velocity 4.5 --velocity 6.3,7",
    "pick records",
    "layers line.csv --layers 2 --dipping",
    "tomography line.csv --error 0.002 --starts 2 --squares 0.04",
    "amplitudes reflection.csv",
    "reflectors reflection.csv",
    _LOCATE,
    f"{_LOCATE} --invert-velocity",
    f"{_LOCATE} --grid 8",
    "joint",
    "source teleseisms --origin 33.19,-116.13,12,1968-04-09T02:28:59Z --bootstrap 2 --water 0",
    "seismograms crust.csv --distance 70,90",
    "waveform records --model crust.csv --frequency 1",
)


def write_inputs(folder):
    def curve(name, distance, time, phase="P"):
        rows = (f"{x:g},{t:.5f},{phase}" for x, t in zip(distance, time, strict=True))
        (folder / name).write_text("\n".join(["distance,time,phase", *rows]))

    near, far, close = np.arange(3.0, 67, 6), np.arange(84.0, 200, 8), np.arange(2, 42, 4) / 1e3
    turning = 20 * np.arcsinh(near / 100)
    curve("curve.csv", near, turning)
    curve("shadow.csv", [*near, *far], [*turning, *(30.121 + (far - 150) / 6.5)])
    curve("reflection.csv", close, np.hypot(close, 0.024) / 0.8, "R1")
    write_picks(slow_lens().picks.select(np.arange(0, 528, 7)), folder / "line.csv")

    (folder / "crust.csv").write_text("top,vp\n0,6.2\n30,8.1\n")
    crust = read_model(folder / "crust.csv")
    records = synthetic_seismograms(crust, [70, 90, 110], Pulse(Wavelet.ricker(1)))
    write_records(records, folder / "records")

    picks, stations, model = volcano()
    (folder / "events.csv").write_text(format_catalog(picks.take(picks.event <= "E08"), "picks"))
    write_stations(stations, folder / "net.sta")
    write_model(model, folder / "start.mod")

    (folder / "teleseisms").mkdir()
    recordings = source.synthetic_recordings(
        source.BORREGO_SUBEVENTS[:1], stations=source.BORREGO_STATIONS[::3], t_star=(1, 4)
    )
    for name, content in format_recordings(recordings).items():
        (folder / "teleseisms" / name).write_bytes(content)
