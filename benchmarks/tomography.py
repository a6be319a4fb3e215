"""Refraction tomography of the real lines beside pyGIMLi: same picks, same errors, one thread."""

from functools import partial

import numpy as np

from benchmarks.peers import absent, least_cpu_seconds, run_peer
from benchmarks.timing import report
from seiscore.examples import field_picks, is_available
from seiscore.methods.tomography import refraction_tomography

# s. The first two files give no errors; the third has the one that its authors use.
ERRORS = {"refrapy-field1": 0.001, "refrapy-field2": 0.001, "schilthorn-picks": 0.0003}


def compare(name: str, error: float) -> None:
    invert = partial(refraction_tomography, field_picks(name), error=error)
    result, seconds = invert(), least_cpu_seconds(invert, 3)
    line, time = result.problem.mesh.line, result.picks.time
    places, index = np.unique(np.vstack([line.shots, line.receivers]), axis=0, return_inverse=True)
    shot, geophone = index.reshape(2, -1)
    peer = run_peer(
        "pygimli", places=places * (1e3, -1e3), s=shot, g=geophone, t=time, err=result.error
    )
    case = f"Tomography of {name}, errors of {1e3 * error:g} ms"
    ours = f"χ² {result.chi2:.2f} in {seconds:.2f} s of CPU"
    if peer is None:
        print(f"{case}: {ours}; {absent('pygimli')}")
        return
    chi2 = float(np.mean(((time - peer["predicted"]) / error) ** 2))
    sooner = float(peer["seconds"]) / seconds
    report(
        case,
        f"{ours}; pyGIMLi {chi2:.2f} in {peer['seconds']:.1f} s, {sooner:.1f} times as long",
        "χ² within 5% of the greater of 1 and pyGIMLi's, 10 times sooner",
        result.chi2 <= 1.05 * max(chi2, 1) and sooner >= 10,
    )


def main() -> None:
    for name, error in ERRORS.items():
        if is_available(name):
            compare(name, error)
        else:
            print(f"Tomography of {name}: not run; get it with `seiscore fetch {name}`")


if __name__ == "__main__":
    main()
