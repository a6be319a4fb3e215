"""Models of a joint fit as tables."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from seiscore._arrays import Floats
from seiscore.methods.joint.model import JointModel
from seiscore.methods.joint.synthetic import BOTTOM, WIDTH

_UNITS = {"x": "km", "depth": "km", "time": "s"}
EVENT_UNITS = _UNITS | {f"{name}_error": unit for name, unit in _UNITS.items()}
_MEASURES = (
    "J = ½ Σ residual² (s²)",
    "Σ |x error| (km)",
    "Σ |depth error| (km)",
    "Σ |time error| (s)",
    "Mean v error (km/s)",
    "… amid the rays (km/s)",
)


def errors_from(model: JointModel, truth: JointModel) -> dict[str, float]:
    return model.errors_from(truth, WIDTH, BOTTOM)


def measures(
    fits: Mapping[str, tuple[float, JointModel]], truth: JointModel | None
) -> pd.DataFrame:
    """A column for each named misfit and model."""
    columns = {
        name: [misfit, *(errors_from(model, truth).values() if truth else ())]
        for name, (misfit, model) in fits.items()
    }
    return pd.DataFrame({"Measure": _MEASURES if truth else _MEASURES[:1], **columns})


def velocities(model: JointModel, sensors: Floats) -> pd.DataFrame:
    """The velocity under the sensors, down to the deepest event."""
    depths = np.linspace(0, model.depth.max(), 36)
    x, z = (values.ravel() for values in np.meshgrid(sensors, depths))
    return pd.DataFrame({"x (km)": x, "depth (km)": z, "vp (km/s)": model.velocity(x, z)})
