"""A calibration as a file: NumPy's zip of named arrays, with no pickled objects."""

import io
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from seiscore import limits
from seiscore.earth import Model
from seiscore.earth.grid import Grid
from seiscore.earth.projection import MapFrame
from seiscore.errors import FileError
from seiscore.io.document import PathLike, read_bytes, write_file
from seiscore.methods.earthquakes.basis import CURVES, Basis
from seiscore.methods.earthquakes.calibration import Calibration
from seiscore.methods.earthquakes.error_model import SOURCES, ErrorModel
from seiscore.observations.stations import Stations

FORMAT = 1
_MARK = "seiscore_calibration"
_MODEL, _BASIS = ("depth", "vp", "vs"), ("centre", "core", "low", "high", "skin", "modes")
_PLACE, _TERMS = (
    ("code", "latitude", "longitude", "elevation"),
    ("p_correction", "s_correction", "start", "end"),
)


def format_calibration(calibration: Calibration) -> bytes:
    errors, frame, nodes = calibration.errors, calibration.frame, calibration.nodes
    arrays: dict[str, Any] = {
        _MARK: FORMAT,
        "frame": [frame.latitude, frame.longitude],
        **{f"model_{name}": getattr(calibration.model, name) for name in _MODEL},
        **{f"station_{name}": getattr(calibration.stations, name) for name in _PLACE + _TERMS},
        **{f"basis_{name}": getattr(errors.basis, name) for name in _BASIS},
        "counts": [errors.terms, calibration.events, calibration.spare],
        "amplitudes": errors.amplitudes,
        "mean": calibration.mean,
        "root": calibration.root,
    }
    if nodes is not None:
        arrays |= {"nodes": [nodes.spacing, nodes.origin], "log_slowness": calibration.log_slowness}
    np.savez_compressed(buffer := io.BytesIO(), **arrays)
    return buffer.getvalue()


def write_calibration(calibration: Calibration, path: PathLike) -> None:
    """Save `result.calibration`, with which `locate` can place new events.

    Parameters
    ----------
    calibration
        The `calibration` of a result.
    path
        The file to write, usually named `.npz`.
    """
    write_file(format_calibration(calibration), path)


def read_calibration(source: PathLike) -> Calibration:
    """Read what `write_calibration` wrote.

    Parameters
    ----------
    source
        The path of the file.

    Returns
    -------
    Calibration
        The model, the station terms and the field, with any 3-D model.
    """
    return parse_calibration(read_bytes(source), Path(source).name)


def is_calibration(content: bytes | str) -> bool:
    return isinstance(content, bytes) and content[:2] == b"PK" and _MARK.encode() in content[:100]


def parse_calibration(content: bytes, name: str = "calibration") -> Calibration:
    if not is_calibration(content):
        raise FileError("this is not a calibration saved by seiscore", name)
    try:
        size = sum(each.file_size for each in zipfile.ZipFile(io.BytesIO(content)).infolist())
        limits.check_count(size, limits.MAX_UNPACKED_BYTES, f"unpacked bytes in {name}")
        arrays = dict(np.load(io.BytesIO(content)))
        if (version := int(arrays[_MARK])) <= FORMAT:
            return _assembled(arrays, name)
    except (
        zipfile.BadZipFile,
        zlib.error,
        LookupError,
        ValueError,
        TypeError,
        EOFError,
        MemoryError,
    ) as error:
        raise FileError(f"the calibration is damaged ({error}); save it again", name) from None
    raise FileError(f"the calibration is in format {version}, which needs a newer seiscore", name)


def _assembled(arrays: dict[str, np.ndarray], name: str) -> Calibration:
    terms, events, spare = map(int, arrays["counts"])
    centre, core, low, high, skin, modes = (arrays[f"basis_{each}"] for each in _BASIS)
    size = len(modes) + 2 * terms + CURVES.size
    shapes = {"mean": (size,), "root": (size, size), "amplitudes": (len(SOURCES),), "frame": (2,)}
    shapes |= {f"basis_{each}": (3,) for each in _BASIS[:4]} | {"basis_modes": (len(modes), 4)}
    for key, shape in shapes.items():
        if arrays[key].shape != shape or not np.isfinite(arrays[key]).all():
            raise ValueError(f"{key} is not as it was written")
    if np.abs(modes).max() > 100:
        raise ValueError("its modes are too fine")
    change = arrays.get("log_slowness")
    stations = {each: arrays[f"station_{each}"] for each in _PLACE + _TERMS}
    return Calibration(
        MapFrame(*arrays["frame"].tolist()),
        Model(*(arrays[f"model_{each}"] for each in _MODEL), name=name),
        Stations(**stations),  # type: ignore[arg-type]
        ErrorModel(
            Basis(centre, core, low, high, float(skin), modes.astype(np.intp)),
            terms,
            arrays["amplitudes"],
        ),
        arrays["mean"],
        arrays["root"].astype("f4"),
        events,
        spare,
        None if change is None else Grid(change.shape[1:], *arrays["nodes"]),
        change,
        name,
    )
