"""One request for layers, as a generator of fits and as Python lines."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from seiscore import Picks
from seiscore.earth.dipping import DippingLayers
from seiscore.examples.refractors import REFRACTION_EXAMPLES
from seiscore.methods.refractors import LayerFit, LayerSearch, fit_layers, search_layers
from seiscore.solvers.problem import DampingRule


@dataclass(frozen=True, eq=False)
class Request:
    """`options` are those of `search_layers`. Without a `start`, the search's own is used."""

    picks: Picks
    options: Mapping[str, Any]
    start: DippingLayers | None
    damping: float | DampingRule
    truth: DippingLayers | None


@dataclass(frozen=True, eq=False)
class Step:
    request: Request
    fit: LayerFit

    @property
    def start(self) -> DippingLayers:
        return self.request.start or self.fit.search.rough_start

    def script(self) -> str:
        arrays = (self.start.velocity, self.start.depth, self.start.dip)
        options = {**self.request.options, "damping": self.request.damping}
        return (
            "import seiscore\n"
            "from seiscore.earth.dipping import DippingLayers\n"
            "from seiscore.methods.refractors import fit_layers\n\n"
            "start = DippingLayers(\n"
            + "".join(f"    {values.round(12).tolist()},\n" for values in arrays)
            + ')\nfit = fit_layers(\n    seiscore.read_picks("picks.csv"),\n    start=start,\n'
            + "".join(f"    {name}={value!r},\n" for name, value in options.items())
            + ")\nprint(fit.sentence())\nprint(fit.to_dataframe())\n"
        )


def steps(request: Request, earlier: Step | None) -> Iterator[Step]:
    """The `earlier` search is reused if only the start or the damping has changed."""
    search: LayerSearch
    before = None if earlier is None else (earlier.request.picks, earlier.request.options)
    if earlier is not None and before == (request.picks, request.options):
        search = earlier.fit.search
    else:
        search = search_layers(request.picks, **request.options)
    for fit in search.iterates(start=request.start or search.rough_start, damping=request.damping):
        yield Step(request, fit)


def warm_up() -> None:
    fit_layers(next(iter(REFRACTION_EXAMPLES.values())).picks(), 2).sentence()
