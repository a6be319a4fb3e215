"""Double couples and moment tensors, in north, east, down coordinates (Aki and Richards)."""

import math
from typing import NamedTuple, Self

import numpy as np

from seiscore._arrays import Floats

# From north, east, down to the catalogues' up, south, east.
_TO_CATALOGUE = np.array([[0.0, 0, -1], [-1, 0, 0], [0, 1, 0]])
_COMPONENTS = ((0, 1, 2, 0, 0, 1), (0, 1, 2, 1, 2, 2))
# Half a turn about any principal axis leaves a double couple as it was.
_SYMMETRIES = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])

# An orthonormal basis of the tensors that change no volume.
DEVIATORIC = np.array(
    [
        [[0, 1, 0], [1, 0, 0], [0, 0, 0]],
        [[0, 0, 1], [0, 0, 0], [1, 0, 0]],
        [[0, 0, 0], [0, 0, 1], [0, 1, 0]],
        [[1, 0, 0], [0, -1, 0], [0, 0, 0]],
        np.diag([-1, -1, 2]) / np.sqrt(3),
    ]
) / np.sqrt(2)


class Mechanism(NamedTuple):
    """Strike, dip and rake, in degrees."""

    strike: float
    dip: float
    rake: float

    def frame(self) -> tuple[Floats, Floats, Floats]:
        """Unit vectors along the strike, up the dip, and normal to the fault (upward)."""
        strike, dip = math.radians(self.strike), math.radians(self.dip)
        north, east, level, steep = math.cos(strike), math.sin(strike), math.cos(dip), math.sin(dip)
        return (
            np.array([north, east, 0]),
            np.array([level * east, -level * north, -steep]),
            np.array([-steep * east, steep * north, -level]),
        )

    def vectors(self) -> tuple[Floats, Floats]:
        """The fault's normal, and the slip of the side to which it points."""
        along, up_dip, normal = self.frame()
        rake = math.radians(self.rake)
        return normal, math.cos(rake) * along + math.sin(rake) * up_dip

    def tensor(self) -> Floats:
        """The moment tensor n sᵀ + s nᵀ, of unit scalar moment."""
        normal, slip = self.vectors()
        product = normal[:, None] * slip
        return product + product.T

    def tensor_slopes(self) -> Floats:
        """The derivatives of `tensor` by strike, dip and rake, per degree."""
        north, east, _ = self.frame()[0]
        # Strike turns the fault about the vertical, and dip turns it about the strike.
        spins = [
            [[0, -1, 0], [1, 0, 0], [0, 0, 0]],
            [[0, 0, east], [0, 0, -north], [-east, north, 0]],
        ]
        turned = np.array(spins) @ self.tensor()
        by_rake = self._replace(rake=self.rake + 90).tensor()
        return math.radians(1) * np.array([*(turned + turned.transpose(0, 2, 1)), by_rake])

    @classmethod
    def from_vectors(cls, normal: Floats, slip: Floats) -> Self:
        if normal[2] > 0:
            normal, slip = -normal, -slip
        strike = float(np.degrees(np.arctan2(-normal[0], normal[1])) % 360)
        dip = float(np.degrees(np.arctan2(np.hypot(*normal[:2]), -normal[2])))
        along, up_dip, _ = cls(strike, dip, 0).frame()
        return cls(strike, dip, float(np.degrees(np.arctan2(slip @ up_dip, slip @ along))))

    @classmethod
    def from_tensor(cls, tensor: Floats) -> Self:
        """The nearest double couple, by the less steep of its two planes."""
        pressure, _, tension = np.linalg.eigh(tensor)[1].T
        plane = cls.from_vectors((tension + pressure) / 2**0.5, (tension - pressure) / 2**0.5)
        return min(plane, plane.other_plane(), key=lambda each: each.dip)

    def tidy(self) -> Self:
        """The same plane with strike in 0 to 360, dip in 0 to 90 and rake in ±180."""
        return self.from_vectors(*self.vectors())

    def other_plane(self) -> Self:
        """The auxiliary plane, which radiates the same waves."""
        normal, slip = self.vectors()
        return self.from_vectors(slip, normal)

    def __str__(self) -> str:
        return f"{round(self.strike) % 360}/{round(self.dip)}/{round(self.rake)}"


def kagan_angle(first: Mechanism, second: Mechanism) -> float:
    """The least rotation (0 to 120 degrees) that turns one double couple into the other."""
    cosines = np.sum(_axes(first) * _axes(second), axis=1)
    trace = (_SYMMETRIES @ cosines).max()
    return float(np.degrees(np.arccos(np.clip((trace - 1) / 2, -1, 1))))


def _axes(mechanism: Mechanism) -> Floats:
    normal, slip = Mechanism(*mechanism).vectors()
    return np.array([(normal + slip) / 2**0.5, (normal - slip) / 2**0.5, np.cross(normal, slip)])


def scalar_moment(tensor: Floats) -> float:
    """Half the range of the eigenvalues, as the Global CMT catalogue defines it."""
    return float(np.ptp(np.linalg.eigvalsh(tensor)) / 2)


def moment_magnitude(moment: float) -> float:
    """Mw = (log₁₀ M₀ − 9.1)/1.5, for a moment in N m."""
    return float((np.log10(moment) - 9.1) / 1.5)


def format_power(power: int) -> str:
    return "10" + str(power).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))


def format_moment(moment: float) -> str:
    digits, _, power = f"{moment:.2e}".partition("e")
    return f"{digits} × {format_power(int(power))} N m"


def to_catalogue(tensor: Floats) -> Floats:
    """Mrr, Mtt, Mpp, Mrt, Mrp and Mtp."""
    return (_TO_CATALOGUE @ tensor @ _TO_CATALOGUE.T)[_COMPONENTS]


def from_catalogue(components: Floats) -> Floats:
    """The tensor with these Mrr, Mtt, Mpp, Mrt, Mrp and Mtp."""
    tensor = np.zeros((3, 3))
    tensor[_COMPONENTS] = tensor[_COMPONENTS[::-1]] = components
    return _TO_CATALOGUE.T @ tensor @ _TO_CATALOGUE
