"""Speed and memory beside a peer, in one run and on one thread: `python -m benchmarks.NAME`."""

import os

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"
