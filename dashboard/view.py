"""A page's view: the settings and edits that reproduce it, after a reload or from a link."""

import base64
import json
import zlib
from collections.abc import Collection, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import panel_material_ui as pmui

from dashboard.components.settings_state import apply_setting, setting_of
from seiscore.errors import InputError

if TYPE_CHECKING:
    from dashboard.pages.base import Page

View = dict[str, Any]

LINK_FORMAT = "1"
MAX_LINK_CHARACTERS = 7_000
_MAX_UNPACKED_BYTES = 200_000
_MAX_SETTINGS = 200


def capture(page: "Page", touched: Collection[str]) -> View:
    """The view now on show. `touched` has the labels of the controls that the visitor set.

    The rest are left out because they follow the data, except for the choice of data itself.
    """
    controls = page.labelled_controls()
    lists = [label for label, widget in controls.items() if isinstance(widget, pmui.Select)]
    choosers = {*lists[:1], *(label for label in lists if "chooser" in controls[label].tags)}
    # Choices go first, since choosing an example resets the other settings.
    labels = [label for label in lists if label in touched or label in choosers]
    labels += [label for label in touched if label in controls and label not in labels]
    view = {
        "settings": {label: _setting(controls[label]) for label in labels},
        "edits": page.edits(),
        "runs": [run.label for run in page.messages.run_controls if run.job is not None],
    }
    # A copy in JSON's own types, which later edits on the page cannot reach.
    return json.loads(json.dumps(view, default=lambda array: array.tolist()))


def _setting(widget: Any) -> Any:
    """An edited example is listed as the visitor's own, but only the example can be chosen."""
    origins = [tag["edited from"] for tag in widget.tags if isinstance(tag, dict)]
    return origins[0] if origins else setting_of(widget)


def restore(page: "Page", view: View, jobs: Mapping[str, Any] | None = None) -> Iterator[None]:
    """Bring `view` back, yielding wherever the page must first finish what it is doing.

    A run carries on from its job in `jobs`, or else starts again.
    """
    settings, edits, runs = _parts(view)
    missed, changed = [], bool(edits)
    for label, setting in settings.items():
        yield
        widget = page.labelled_controls().get(label)
        changed |= widget is not None and setting_of(widget) != setting
        if widget is None or not apply_setting(widget, setting):
            missed.append(f"{label}: {setting}"[:80])
    yield
    if edits:
        try:
            page.restore_edits(edits)
        except (ValueError, KeyError, IndexError, TypeError, AttributeError, OverflowError):
            missed.append("the edits")
        yield
    for run in page.messages.run_controls:
        if jobs and run.label in jobs:
            run.adopt(jobs[run.label])
        elif run.label in runs and (changed or run.job is None):
            run.start()
    if missed:
        page.messages.show_notice(
            f"Not restored, because this page or its data lack it: {'; '.join(missed[:5])}. "
            "A link carries settings, and never its sender's own data."
        )


def _parts(view: View) -> tuple[dict[str, Any], dict[str, Any], list[str]]:
    settings, edits, runs = (view.get(part) for part in ("settings", "edits", "runs"))
    if not (isinstance(settings, dict) and isinstance(edits, dict) and isinstance(runs, list)):
        raise InputError("These saved settings are damaged, so the page opened without them.")
    return dict(list(settings.items())[:_MAX_SETTINGS]), edits, runs


def to_link(view: View) -> str:
    """The value of `?view=` that reproduces it."""
    packed = zlib.compress(json.dumps(view, separators=(",", ":")).encode(), 9)
    code = LINK_FORMAT + base64.urlsafe_b64encode(packed).decode().rstrip("=")
    if len(code) > MAX_LINK_CHARACTERS:
        raise InputError("These edits are too many for a link; save the workspace instead.")
    return code


def from_link(code: str) -> View:
    try:
        if code[:1] != LINK_FORMAT or len(code) > MAX_LINK_CHARACTERS:
            raise ValueError(code[:1])
        packed = base64.urlsafe_b64decode(code[1:] + "===")
        return dict(json.loads(zlib.decompressobj().decompress(packed, _MAX_UNPACKED_BYTES)))
    except (ValueError, TypeError, RecursionError, zlib.error):
        raise InputError(
            "This link is cut short or from a later seiscore, so the page opened without it."
        ) from None
