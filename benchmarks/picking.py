"""`seiscore pick --json` on a roll-along SEG-Y survey of 100 channels and 1,000 samples a trace.

The command runs in a process of its own, once compiled, and its time includes Python's imports.
"""

import json
import os
import struct
import subprocess
import sys
import tempfile
from pathlib import Path
from time import process_time

import numpy as np

from benchmarks.timing import report
from seiscore.io.records import open_survey
from seiscore.methods.picking import pick_first_breaks

_CHANNELS, _SAMPLES, _INTERVAL = 100, 1000, 0.00025
_TRACE = np.dtype(
    {
        "names": ["record", "shot", "receiver", "count", "samples"],
        "formats": [">i4", ">i4", ">i4", ">u2", f"{_SAMPLES}>f4"],
        "offsets": [8, 72, 80, 114, 240],
    }
)


def first_arrival(shot: np.ndarray, receiver: np.ndarray) -> np.ndarray:
    """In s, for positions in m, over a refractor whose depth undulates."""
    delays = 0.02 + 0.003 * (np.sin(shot / 23) + np.sin(receiver / 23))
    return np.minimum(np.abs(receiver - shot) / 500, np.abs(receiver - shot) / 2200 + delays)


def write_survey(path: Path, shots: int) -> None:
    header, rng = bytearray(3600), np.random.default_rng(0)
    struct.pack_into(">H2xH2xh", header, 3216, round(_INTERVAL * 1e6), _SAMPLES, 5)
    with path.open("wb") as file:
        file.write(header)
        for shot in range(shots):
            gather = np.zeros(_CHANNELS, _TRACE)
            gather["record"], gather["count"], gather["shot"] = shot + 1, _SAMPLES, 8 * shot + 99
            gather["receiver"] = 8 * shot + 2 * np.arange(_CHANNELS)
            onset = first_arrival(gather["shot"], gather["receiver"])[:, None]
            cycles = 60 * np.maximum(_INTERVAL * np.arange(_SAMPLES) - onset, 0)
            wave = np.sin(2 * np.pi * cycles) * cycles * np.exp(-1.5 * cycles)
            gather["samples"] = wave + rng.normal(0, 0.01, wave.shape)
            file.write(gather.tobytes())


def run(path: Path) -> tuple[float, float, float]:
    """The command's CPU seconds, its peak memory in MB, and the share of picks within 1 ms."""
    command = [
        sys.executable,
        "-c",
        "from seiscore.cli import main; main()",
        "pick",
        path,
        "--json",
    ]
    with (printed := path.with_suffix(".json")).open("w") as out:
        usage = os.wait4(subprocess.Popen(command, stdout=out).pid, 0)[2]
    picks = json.loads(printed.read_text())["picks"]
    shot, receiver, time = (
        np.array([each[key] for each in picks], dtype=float)
        for key in ("shot_x", "receiver_x", "time")
    )
    close = np.abs(time - first_arrival(1e3 * shot, 1e3 * receiver)) < 0.001
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, close.mean()


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "survey.sgy"
        write_survey(path, 1)
        run(path)
        pick_first_breaks(open_survey(path))
        write_survey(path, 20)
        began = process_time()
        pick_first_breaks(open_survey(path))
        seconds = process_time() - began
        report("2,000 traces, read and picked", f"{seconds:.1f} s of CPU", "under 5 s", seconds < 5)
        seconds, _, close = run(path)
        measured = f"{seconds:.1f} s of CPU; {close:.1%} within 1 ms"
        report("2,000 traces, the whole command", measured, "under 5 s", seconds < 5)
        write_survey(path, 500)
        seconds, memory, close = run(path)
        measured = f"{memory:.0f} MB, in {seconds:.0f} s of CPU; {close:.1%} within 1 ms"
        report("50,000 traces, the whole command", measured, "under 1 GB", memory < 1000)


if __name__ == "__main__":
    main()
