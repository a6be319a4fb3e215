"""Writing picks for other programs: pyGIMLi's .sgt, SeisImager's .vs and rayinvr's tx.in."""

import numpy as np

from seiscore._arrays import Floats
from seiscore.errors import InputError
from seiscore.observations import Picks

_TX_WIDTH = 10


def _ends(picks: Picks, form: str) -> tuple[Floats, Floats]:
    """The places (km) of shots and receivers. A lone curve has its shot at 0."""
    if picks.in_degrees:
        raise InputError(f"{form} holds positions along a line, and these picks are in degrees")
    if picks.shot_x is None or picks.receiver_x is None:
        return np.zeros(len(picks)), picks.distance
    return picks.shot_x, picks.receiver_x


def format_sgt(picks: Picks) -> str:
    """Numbered points (x and elevation, m), then times and errors (s) between pairs of them."""
    heights = (picks.shot_elevation, picks.receiver_elevation)
    ends = [
        np.column_stack([x, np.zeros(len(x)) if height is None else height])
        for x, height in zip(_ends(picks, ".sgt"), heights, strict=True)
    ]
    points, numbers = np.unique((1e3 * np.vstack(ends)).round(6) + 0.0, axis=0, return_inverse=True)
    columns = {"s": numbers[: len(picks)] + 1, "g": numbers[len(picks) :] + 1, "t": picks.time}
    columns |= {} if picks.error is None else {"err": picks.error}
    rows = zip(*columns.values(), strict=True)
    lines = [f"{len(points)} # shot and geophone points", "#x y"]
    lines += [f"{x:.12g} {elevation:.12g}" for x, elevation in points]
    lines += [f"{len(picks)} # measurements", "#" + " ".join(columns)]
    return "\n".join([*lines, *(" ".join(f"{value:.9g}" for value in row) for row in rows), ""])


def format_vs(picks: Picks) -> str:
    """A block of positions (m) and times (ms) for each shot. It holds no errors or elevations."""
    shots, receivers = (1e3 * x for x in _ends(picks, ".vs"))
    gaps = np.diff(np.unique(receivers.round(6)))
    spacing = np.median(gaps) if len(gaps) else 1.0
    lines = ["1996 0 3.000000", f"0 {len(np.unique(shots))} {spacing:.6f}"]
    for shot in np.unique(shots):
        rows = np.flatnonzero(shots == shot)
        lines.append(f"{shot:.6f} {len(rows)} 0.000000")
        for row in rows[np.argsort(receivers[rows], kind="stable")]:
            lines.append(f"{receivers[row]:.6f} {1e3 * picks.time[row]:.6f} 1 ")
    return "\r\n".join([*lines, "0 0 ", " 0 ", " 0 0 ", ""])


def format_tx(picks: Picks) -> str:
    """Fixed columns of x (km), time and error (s) and phase code, by shot and direction.

    Phases that are numbers keep them as codes, and others are numbered from 1 as they first come.
    """
    shots, receivers = _ends(picks, "tx.in")
    if picks.error is None:
        raise InputError("tx.in needs an error for each pick, and these picks have none")
    phases = ["1"] * len(picks) if picks.phase is None else picks.phase.tolist()
    numbered = all(phase.isdecimal() and 0 < int(phase) < 1e9 for phase in phases)
    codes = {p: int(p) if numbered else at for at, p in enumerate(dict.fromkeys(phases), 1)}
    code, side = np.array([codes[p] for p in phases]), np.where(receivers < shots, -1, 1)
    lines, current = [], None
    for row in np.lexsort((receivers, code, side, shots)):
        if (shots[row], side[row]) != current:
            current = shots[row], side[row]
            lines.append(_tx_line(*current, 0, 0))
        lines.append(_tx_line(receivers[row], picks.time[row], picks.error[row], code[row]))
    return "\n".join([*lines, _tx_line(0, 0, 0, -1), ""])


def _tx_line(x: float, time: float, error: float, code: int) -> str:
    return "".join(map(_tx_number, (x, time, error))) + f"{code:{_TX_WIDTH}d}"


def _tx_number(value: float) -> str:
    """With as many decimals as fit: Fortran takes the decimal point where it finds it."""
    for decimals in range(6, 2, -1):
        if len(text := f"{value:.{decimals}f}") < _TX_WIDTH:
            return text.rjust(_TX_WIDTH)
    raise InputError(f"{value:g} does not fit the {_TX_WIDTH} columns of tx.in")
