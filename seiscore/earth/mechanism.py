"""Double couples and moment tensors, in north, east, down coordinates (Aki and Richards)."""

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
        strike, dip = np.radians([self.strike, self.dip])
        along = np.array([np.cos(strike), np.sin(strike), 0])
        right = np.array([-along[1], along[0], 0])
        down = np.array([0, 0, 1])
        up_dip = -np.cos(dip) * right - np.sin(dip) * down
        return along, up_dip, np.sin(dip) * right - np.cos(dip) * down

    def vectors(self) -> tuple[Floats, Floats]:
        """The fault's normal, and the slip of the side to which it points."""
        along, up_dip, normal = self.frame()
        rake = np.radians(self.rake)
        return normal, np.cos(rake) * along + np.sin(rake) * up_dip

    def tensor(self) -> Floats:
        """The moment tensor n sᵀ + s nᵀ, of unit scalar moment."""
        product = np.outer(*self.vectors())
        return product + product.T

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


def to_catalogue(tensor: Floats) -> Floats:
    """Mrr, Mtt, Mpp, Mrt, Mrp and Mtp."""
    return (_TO_CATALOGUE @ tensor @ _TO_CATALOGUE.T)[_COMPONENTS]


def from_catalogue(components: Floats) -> Floats:
    """The tensor with these Mrr, Mtt, Mpp, Mrt, Mrp and Mtp."""
    tensor = np.zeros((3, 3))
    tensor[_COMPONENTS] = tensor[_COMPONENTS[::-1]] = components
    return _TO_CATALOGUE.T @ tensor @ _TO_CATALOGUE
