"""The units a user declares for a file that states none, and how messages refer to them."""

from typing import NamedTuple

from seiscore.units import Units

# Worded to suit a keyword argument, a flag and a control on a page alike.
SET_LENGTH_UNIT = "set the length unit (--length-unit)"
SET_TIME_UNIT = "set the time unit (--time-unit)"

# km/s. Slower than any ground, and faster than any rock that is misread by a factor of 1,000.
SLOWEST_GROUND = 0.02


class DeclaredUnits(NamedTuple):
    length: str | None = None
    time: str | None = None

    def otherwise(self, length: str, time: str) -> Units:
        """The declared units, with a format's usual ones for those not declared."""
        return Units(self.length or length, self.time or time)


def declare_units(length: str | None, time: str | None = None) -> DeclaredUnits:
    declared = DeclaredUnits(length, time)
    declared.otherwise("km", "s")  # Refuses an unknown unit even if the file has its own.
    return declared
