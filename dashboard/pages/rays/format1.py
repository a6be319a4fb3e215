"""The labels under which format 1 saved this page. Never edit them."""

from dashboard.frame.format1 import Format1
from dashboard.frame.model_source import model_edits

FORMAT1 = Format1(
    choosers={"Picks": "picks", "Start from": "model"},
    labels={
        "Phases": "phase",
        "Other phases": ("other_phases", lambda typed: typed.replace(",", " ").split()),
        "Spherical": "spherical",
        "Reduction velocity": ("reduction_velocity", lambda velocity: velocity or None),
        "Source depth": "source_depth",
        "Receiver depth": "receiver_depth",
        "Greatest distance": "max_distance",
        "S velocities": None,
    },
    switches={"Reduce time": "reduction_velocity"},
    finish=lambda state, view: model_edits(state, view["edits"]),
)
