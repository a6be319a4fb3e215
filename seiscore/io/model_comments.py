"""What a model file says beside its rows: the planet's radius, interfaces and display units."""

import re
from dataclasses import replace

import numpy as np

from seiscore import limits
from seiscore.earth import Model
from seiscore.errors import FileError, InputError
from seiscore.io.columns import LENGTH
from seiscore.io.document import Document
from seiscore.io.export import unescape_text
from seiscore.io.numbers import parse_columns
from seiscore.io.rows import comment_text
from seiscore.units import Units

# The label of the region below each standard interface in an .nd file.
REGION_BELOW = {"moho": "mantle", "cmb": "outer-core", "icb": "inner-core"}

_STANDARD_NAMES = {
    **{name: name for name in REGION_BELOW},
    **{region: name for name, region in REGION_BELOW.items()},
    "icocb": "icb",
    "iocb": "icb",
}
_MAX_SETTINGS = 1000
_SETTING = re.compile(r"(radius|interface|display units) ?[:=] ?(.*)", re.IGNORECASE)
_LENGTH = re.compile(r"([-+.,\d]+(?:e[-+]?\d+)?) ?(km|m|ft)?(?: (.+))?", re.IGNORECASE)


def interface_name(label: str) -> str:
    """The library's name for a labelled depth: "moho", "cmb", "icb" or the label itself."""
    return _STANDARD_NAMES.get(re.sub(r"[ _.]", "-", label.lower()), str(label))


def is_standard_label(label: str) -> bool:
    return interface_name(label) in REGION_BELOW


def model_comments(model: Model, implied: Units) -> list[str]:
    """The comments that `apply_comments` reads, for a file whose rows show `implied` units."""
    comments = [] if model.radius is None else [f"radius: {float(model.radius)} km"]
    comments += [f"interface: {float(z)} km {name}" for name, z in model.interfaces.items()]
    if model.units != implied:
        comments.append(f"display units: {model.units.length} {model.units.time}")
    return comments


def apply_comments(document: Document, model: Model) -> Model:
    """`model` with what `# radius:`, `# interface:` and `# display units:` lines say."""
    unit = model.units.length
    count = 0
    for number, line in enumerate(document.lines, 1):
        comment = " ".join((comment_text(line) or "").split()).rstrip('",; ')
        if setting := _SETTING.fullmatch(comment):
            limits.check_count(count := count + 1, _MAX_SETTINGS, "settings in comments")
            try:
                model = _apply(document, number, model, setting[1].lower(), setting[2], unit)
            except FileError:
                raise
            except InputError as error:
                raise document.error(error.cause, number) from None
    return model


def _apply(document: Document, line: int, model: Model, key: str, value: str, unit: str) -> Model:
    if key == "display units":
        return replace(model, units=Units(*value.lower().split()[:2]))
    parts = _LENGTH.fullmatch(value)
    # A bare number is in km, but among rows in m, or before some other word, it may not be.
    doubtful = parts and not parts[2] and (unit != "km" or (key == "radius" and parts[3]))
    if not parts or doubtful or (key == "interface" and not parts[3]):
        example = "35 km moho" if key == "interface" else "6371 km"
        raise InputError(f"cannot read {value[:40]!r}; write it as in '# {key}: {example}'")
    written = parse_columns(document, {key: [parts[1]]}, np.array([line]), "")[key][0]
    km = float(written) * LENGTH[(parts[2] or "km").lower()]
    # Converting units may have moved a row by its last digit.
    nearest = float(model.depth[np.argmin(np.abs(model.depth - km))])
    km = nearest if np.isclose(km, nearest, rtol=1e-13, atol=0) else km
    if key == "radius":
        return replace(model, radius=km)
    return replace(model, interfaces={**model.interfaces, unescape_text(parts[3]): km})
