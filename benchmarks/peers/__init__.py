"""Other programs, each timed by a script here that needs only NumPy and that program.

They run in the interpreter that SEISCORE_PEER_PYTHON names, or else in this one, so that a peer
may live in an environment of its own.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "BERT_NUM_THREADS"), "1")


def run_peer(package: str, **inputs: object) -> dict[str, np.ndarray] | None:
    """The arrays that `run_PACKAGE.py` makes from `inputs`; None if the package is absent."""
    python = os.environ.get("SEISCORE_PEER_PYTHON", sys.executable)
    probe = f"import importlib.util as u; raise SystemExit(not u.find_spec({package!r}))"
    if subprocess.run([python, "-c", probe], check=False).returncode:
        return None
    with tempfile.TemporaryDirectory() as folder:
        np.savez(Path(folder) / "in.npz", **inputs)
        script = Path(__file__).resolve().with_name(f"run_{package}.py")
        done = subprocess.run(
            [python, script],
            cwd=folder,
            env=os.environ | _ONE_THREAD,
            capture_output=True,
            text=True,
        )
        if done.returncode:
            raise RuntimeError(f"{package} failed:\n{done.stderr}")
        with np.load(Path(folder) / "out.npz") as outputs:
            return dict(outputs)


def absent(package: str) -> str:
    return f"not compared: install {package}, or set SEISCORE_PEER_PYTHON to a Python that has it"


def least_cpu_seconds(work: Callable[[], object], repeats: int) -> float:
    """As the peers' scripts time themselves: other load on the machine barely enters."""
    spans = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        spans.append(time.process_time() - start)
    return min(spans)
