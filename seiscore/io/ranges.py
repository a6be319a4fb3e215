"""Lists of whole numbers as people type them: "2, 5-9"."""

import re

from seiscore.errors import InputError

_RUN = re.compile(r"([0-9]{1,4})(?:-([0-9]{1,4}))?")
_LONGEST = 500


def parse_ranges(text: str | None, what: str) -> list[int] | None:
    """The numbers that `text` lists, in order, or None if it is blank. `what` names them."""
    words = re.sub(r" ?[-–] ?", "-", " ".join(re.split(r"[\s,;]+", text or ""))).split()
    numbers: set[int] = set()
    for word in words:
        run = _RUN.fullmatch(word)
        if not run or int(run[2] or run[1]) < int(run[1]) or len(words) > _LONGEST:
            raise InputError(f"list {what} by number, as in 2,5-9; {word[:20]!r} is not understood")
        numbers.update(range(int(run[1]), int(run[2] or run[1]) + 1))
    return sorted(numbers) or None
