"""What the page says about a scene."""

from dashboard.pages.envelope.scene import Scene
from seiscore import Picks
from seiscore.observations.range_limits import RangeLimits


def headlines(scene: Scene) -> list[str]:
    factors = [
        f"{amplitudes.misfit:.2f} ({name})"
        for name, amplitudes in scene.amplitudes.items()
        if amplitudes.misfit is not None
    ]
    fit = [f"Amplitudes are typically off by a factor of {', '.join(factors)}."] if factors else []
    return [*scene.result.warnings, *fit]


def script(scene: Scene) -> str:
    options = {name: repr(value) for name, value in scene.options.items()}
    if isinstance(scene.options.get("envelope"), RangeLimits):
        options["envelope"] = 'ray_tables.read_range_limits("px_envelope.csv")'
    picked = isinstance(scene.result.data, Picks)
    read = 'seiscore.read_picks("picks.csv")' if picked else 'ray_tables.read_delays("tau.csv")'
    keywords = "".join(f", {name}={value}" for name, value in options.items())
    return (
        "import seiscore\n"
        "from seiscore.io import ray_tables\n"
        "from seiscore.methods.envelope import extremal_inversion\n\n"
        '# The files are in the page\'s "Models" download.\n'
        f"result = extremal_inversion({read}{keywords})\n"
        f"print(result.sentence({scene.velocity!r}))\n"
        'print(*result.assumptions, sep="\\n")\n'
        f"curve = result.curve({scene.velocity!r}, {scene.shown!r})\n"
        f"section = result.section(curve, frequency={scene.frequency!r})\n"
        "amplitudes = result.amplitudes(section)\n"
    )
