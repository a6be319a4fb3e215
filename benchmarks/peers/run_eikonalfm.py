"""eikonalfm's second-order solvers, factored and plain, from a source on a node."""

import time

import numpy as np

if __name__ == "__main__":
    import eikonalfm

    given = np.load("in.npz")
    velocity, spacing, node = given["velocity"], given["spacing"], given["node"]
    solvers = {"plain": eikonalfm.fast_marching, "factored": eikonalfm.factored_fast_marching}
    seconds = {name: [] for name in solvers}
    for name, solve in [*solvers.items()] * int(given["repeats"]):
        start = time.process_time()
        factor = solve(velocity, node, spacing, 2)
        seconds[name].append(time.process_time() - start)
    times = factor * eikonalfm.distance(velocity.shape, spacing, node, indexing="ij")
    np.savez("out.npz", times=times, **{name: min(spans) for name, spans in seconds.items()})
