"""Where a page's 1-D model comes from, and the base of the pages that start from one."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from typing import Any, ClassVar

import panel as pn

from dashboard.components.layout import stack
from dashboard.components.upload import FROM_FILE, declared_unit, unit_select
from dashboard.frame.format1 import State
from dashboard.frame.method_page import MethodPage
from dashboard.frame.model_editor import ModelEditor
from dashboard.frame.sources import Examples, Owner, Source
from seiscore.earth.model import PROPERTIES
from seiscore.io import parse_model
from seiscore.methods.rays.result import planet_radius
from seiscore.units import KM_PER_LENGTH
from seiscore.workspace import EXAMPLE


class ModelSource(Source):
    """After an upload it offers to read the file again in another unit of length."""

    def __init__(self, page: Owner, examples: Examples, name: str = "model", **about: Any) -> None:
        about = {
            "label": "Model",
            "formats": "A table of depth and vp, or a .nd or .tvel file",
        } | about
        super().__init__(page, name, examples, parse_model, kind="model", **about)
        self._question = stack()

    def read(self, content: bytes, name: str, unit: str | None = None) -> None:
        self.parse = partial(parse_model, length_unit=unit)
        select = unit_select(f"Lengths in {name}"[:40], KM_PER_LENGTH)
        select.value = unit or FROM_FILE
        select.param.watch(lambda _: self.read(content, name, declared_unit(select)), "value")
        select.margin = (12, 0, 0, 0)
        self._question[:] = [select]
        super().read(content, name)

    def choose(self, title: str) -> None:
        self._question.clear()
        super().choose(title)

    def view(self) -> pn.Column:
        return stack(super().view(), self._question)


class ModelPage(MethodPage):
    """A page whose main data are a model, which its `editor` changes.

    The settings in `distances` are in km or in degrees, and are converted with `spherical`.
    """

    quick = True
    distances: ClassVar[Sequence[str]] = ()

    def make_sources(self) -> Sequence[Source]:
        return [ModelSource(self, self.record.examples)]

    @cached_property
    def editor(self) -> ModelEditor:
        return ModelEditor(self, self.source)

    @property
    def distance_unit(self) -> str:
        return "deg" if self.spherical else "km"

    def suggested(self) -> Mapping[str, Any]:
        """The settings with which a model that is no example opens."""
        raise NotImplementedError

    def baseline(self) -> dict[str, Any]:
        return super().baseline() | ({} if self.source.preset else dict(self.suggested()))

    def _apply(self, settings: Mapping[str, Any], checked: bool = True) -> list[str]:
        # An unchecked setting has been assigned already, so it is known to have changed.
        if "spherical" in settings and (not checked or settings["spherical"] != self.spherical):
            km = math.radians(planet_radius(self.model))
            factor, most = (1 / km, 180) if settings["spherical"] else (km, math.inf)
            held = {name: getattr(self, name) for name in self.distances}
            scaled = {k: min(float(f"{v * factor:.3g}"), most) for k, v in held.items() if v}
            settings = scaled | dict(settings)
        return super()._apply(settings, checked)


def model_edits(state: State, edits: Mapping[str, Any]) -> None:
    """Carry over what the editor saved in format 1: an example's title, and all of its rows."""
    if edits:
        rows = {name: edits["rows"].get(name) for name in ("depth", *PROPERTIES)}
        state["data"]["model"] = EXAMPLE + edits["example"]
        state["edits"]["model"] = rows | {"interfaces": edits["interfaces"]}
