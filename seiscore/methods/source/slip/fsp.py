"""A slip model in the FSP format of the SRCMOD database."""

import numpy as np

from seiscore.methods.source.slip.model import SlipModel
from seiscore.methods.source.stations import offset_place

_RULE = "% " + "-" * 98


def format_fsp(model: SlipModel) -> str:
    """One segment, with each subfault at the middle of its upper edge, as SRCMOD gives it."""
    fault, origin, crust = model.fault, model.waves.origin, model.crust
    (rows, columns), (length, width), windows = fault.shape, fault.size, model.amounts.shape[2]
    rise, (low, high) = model.step * (windows + 1), model.waves.band
    layers = np.column_stack([crust.top, crust.vp, crust.vs, crust.density])
    header = f"""\
% ---------------------------------  FINITE-SOURCE RUPTURE MODEL  ----------------------------------
%
% Event : {origin.time:%Y-%m-%dT%H:%M:%S}    {origin.time:%m/%d/%Y}    [seiscore]
% EventTAG: s{origin.time:%Y%m%d%H%M}SEISCORE
%
% Loc  : LAT = {origin.latitude:.4f}    LON = {origin.longitude:.4f}    DEP = {fault.depth:.2f}
% Size : LEN = {columns * length:.2f} km    WID = {rows * width:.2f} km    \
Mw = {model.magnitude:.2f}    Mo = {model.moment:.4e} Nm
% Mech : STRK = {fault.plane.strike:.1f}    DIP = {fault.plane.dip:.1f}    \
RAKE = {fault.plane.rake:.1f}    Htop = {max(fault.top, 0):.2f} km
% Rupt : HypX = {-fault.along[0]:.2f} km    HypZ = {-fault.down[0]:.2f} km    avTr = {rise:.2f} s\
    avVr = {model.speed:.2f} km/s
%
% --------------------------------  inversion-related parameters  ----------------------------------
%
% Invs : Nx = {columns}    Nz = {rows}    Fmin = {low:g} Hz    Fmax = {high:g} Hz
% Invs : Dx = {length:.3f} km    Dz = {width:.3f} km
% Invs : Ntw = {windows}    Nsg = 1    (# of time-windows, # of fault segments)
% Invs : LEN = {2 * model.step:.2f} s    SHF = {model.step:.2f} s    \
(time-window length and time-shift)
% SVF  : triangular    (type of slip-velocity function used)
%
% Data : SGM TELE TRIL LEVEL GPS INSAR SURF OTHER
% NoS  : 0 {len(set(model.waves.stations))} 0 0 0 0 0 0
%
{_RULE}
%
% VELOCITY-DENSITY STRUCTURE
% No. of layers = {len(layers)}
%
% DEPTH P-VEL S-VEL DENS
% [km] [km/s] [km/s] [g/cm^3]"""
    lines = [header, *("% " + " ".join(f"{value:7.2f}" for value in layer) for layer in layers)]
    names = "".join(f" TW{k} rakeTW{k}" for k in range(1, windows + 1))
    lines += [
        *("%", _RULE, "%", "% SOURCE MODEL PARAMETERS"),
        f"% Nsbfs = {rows * columns} subfaults",
        "% X,Y,Z coordinates in km; SLIP in m",
        "% RAKE in deg, TRUP in s, RISE in s, SF_MOMENT in Nm, slip in each TW in m",
        "% Coordinates are given for top-center of each subfault",
        "% Origin of local coordinate system at epicenter: X (EW) = 0, Y (NS) = 0",
        f"% LAT LON X==EW Y==NS Z SLIP RAKE TRUP RISE SF_MOMENT{names}",
        _RULE,
    ]
    tops, slip, rake = fault.places + width / 2 * fault.plane.frame()[1], model.slip, model.rake
    for at in np.ndindex(rows, columns):
        north, east, depth = tops[at]
        values = *offset_place(origin, north, east), east, north, depth, slip[at], rake[at]
        amounts = model.amounts[at]
        parts = np.column_stack([np.linalg.norm(amounts, axis=1), model.rakes_of(amounts)])
        lines.append(
            "".join(f"{value:z11.4f}" for value in (*values, model.front[at], rise))
            + f"{model.moment_per_metre[at[0], 0] * slip[at]:12.4e}"
            + "".join(f"{value:z10.4f}" for value in parts.ravel())
        )
    return "\n".join(lines) + "\n"
