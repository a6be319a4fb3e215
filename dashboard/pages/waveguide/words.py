"""What the page says about a solution."""

from collections.abc import Mapping
from typing import Any

from dashboard.components.bullets import bulleted
from dashboard.pages.waveguide.scene import Solution, Traced
from seiscore.methods.waveguide import Waveguides
from seiscore.methods.waveguide.words import about_layers, about_profile


def break_titles(result: Waveguides) -> list[str]:
    length = result.picks.units.format_length
    return [
        f"{number}: {found.kind}, before {length(found.end, 4)}"
        for number, found in enumerate(result.breaks, 1)
    ]


def details(result: Waveguides) -> str:
    layers = about_layers(result.breaks, result.picks.units)
    return bulleted(
        {
            "The bounds hold if": result.assumptions,
            "Equivalent constant layers": layers,
            "Notes": result.notes,
        }
    )


def about_model(fit: Traced, other: Traced | None) -> str:
    if other is None:
        return about_profile(fit.profile)
    units = fit.profile.model.units
    change = fit.refractions.largest_difference(other.refractions)
    moved = f"move by up to {units.format_time(change, 2)}" if change > 1e-7 else "are unchanged"
    return f"{about_profile(other.profile)} Traced afresh, its refracted times {moved}."


def script(solution: Solution, index: int, wish: Mapping[str, Any]) -> str:
    options = "".join(f", {name}={value!r}" for name, value in solution.options.items())
    other = ""
    if index in solution.result.waveguides and "twin" in wish:
        other = f"twin = result.twin({wish['twin']!r}, {index}).model\n"
    elif "shuffle" in wish:
        other = f"shuffled = result.profile.shuffled({wish['shuffle']}).model\n"
    return (
        "import seiscore\n"
        "from seiscore.methods.waveguide import invert_waveguides\n\n"
        '# picks.csv is in the page\'s "Models" download.\n'
        f'result = invert_waveguides(seiscore.read_picks("picks.csv"){options})\n'
        f"print(result.sentence({index}))\n"
        'print(*result.assumptions, sep="\\n")\n'
        "envelope, model = result.envelope.to_dataframe(), result.profile.model\n" + other
    )
