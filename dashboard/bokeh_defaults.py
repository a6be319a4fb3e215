"""Bokeh works out a property's default anew at every reading: a third of building a page.

Remembering them takes Bokeh's private methods, so it is done only in the releases for which
tests/dashboard/test_bokeh_defaults.py has passed. Any other is merely slower.
"""

from typing import Any

import bokeh
from bokeh.core.has_props import HasProps
from bokeh.core.property.descriptors import PropertyDescriptor

CHECKED_RELEASES = ("3.9.",)

_IMMUTABLE = (type(None), bool, int, float, str)


def remember_defaults() -> None:
    if not bokeh.__version__.startswith(CHECKED_RELEASES):
        return
    work_out_default = PropertyDescriptor._get_default
    work_out_unstable = PropertyDescriptor.has_unstable_default
    shared: dict[tuple[object, type], object] = {}
    unstable: dict[tuple[object, type], bool] = {}

    def has_unstable_default(self: Any, model: HasProps) -> bool:
        """Whether each model needs a default of its own, as of a list or another model."""
        if (key := (self, type(model))) not in unstable:
            unstable[key] = work_out_unstable(self, model)
        return unstable[key]

    def get_default(self: Any, model: HasProps) -> object:
        if self.name in model.__dict__.get("__themed_values__", ()):
            return work_out_default(self, model)
        if (key := (self, type(model))) in shared:
            return shared[key]
        if self.name in model._unstable_default_values:
            return model._unstable_default_values[self.name]
        default = work_out_default(self, model)
        if type(default) in _IMMUTABLE and not has_unstable_default(self, model):
            shared[key] = default
        return default

    PropertyDescriptor._get_default = get_default
    PropertyDescriptor.has_unstable_default = has_unstable_default
