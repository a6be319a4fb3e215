"""One record for each method, from which its command, page, report and reference entry derive."""

from importlib import import_module

from seiscore.registry.record import Method

# In the order of the menus. Each is a module here that defines METHOD.
NAMES = (
    *("pick", "section", "refractors", "tomography"),
    *("rays", "bounds", "envelope", "waveguide"),
    *("amplitudes", "reflectors", "seismograms", "waveforms"),
    *("earthquakes", "joint", "source"),
)


def method_named(name: str) -> Method:
    return import_module(f"{__name__}.{name}").METHOD


def methods() -> list[Method]:
    return [method_named(name) for name in NAMES]
