"""Synthetic sections with Shah and Udwadia's five events."""

from pathlib import Path

from seiscore.io.document import PathLike
from seiscore.io.section_picks import read_section_picks
from seiscore.methods.joint.model import LAYERS
from seiscore.methods.joint.synthetic import BOTTOM, LAYERED, WIDTH, JointExample
from seiscore.observations.section_picks import SectionPicks

__all__ = ["BOTTOM", "JOINT_EXAMPLES", "WIDTH", "JointExample", "picks_or_example"]

JOINT_EXAMPLES = {
    "layered": LAYERED,
    "tilted": JointExample((0.2,) * LAYERS, 0.2 - 1.5 / BOTTOM, lateral=0.04),
}


def picks_or_example(source: PathLike) -> SectionPicks | JointExample:
    """The picks in a file, or else the example of that name."""
    named = None if Path(source).exists() else JOINT_EXAMPLES.get(str(source))
    return named or read_section_picks(source)
