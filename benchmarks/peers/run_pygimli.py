"""pyGIMLi's refraction tomography with its defaults. Timed: meshing and inverting."""

import time

import numpy as np

if __name__ == "__main__":
    import pygimli
    from pygimli.physics import traveltime

    pygimli.setThreadCount(1)
    given = np.load("in.npz")
    data = traveltime.DataContainerTT()
    for place in given["places"]:
        data.createSensor(place.tolist())
    data.resize(len(given["t"]))
    for name in ("s", "g", "t", "err"):
        data[name] = given[name].astype(float)
    data["valid"] = np.ones(data.size())
    start = time.process_time()
    manager = traveltime.TravelTimeManager(data)
    manager.invert(verbose=False)
    seconds = time.process_time() - start
    np.savez("out.npz", seconds=seconds, predicted=np.array(manager.inv.response))
