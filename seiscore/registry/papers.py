"""The five works that seiscore implements, as they should be cited."""

JURKEVICS = (
    "Jurkevics, A., Wiggins, R. and Canales, L. (1980). Body wave inversion using travel time and "
    "amplitude data. Report DELTA-R-79-0030, Del Mar Technical Associates."
)
BURMIN = (
    "Burmin, V. Yu. (1992). Inversion of a discontinuous travel-time curve of refracted wave. "
    "Schmidt Joint Institute of Physics of the Earth, Moscow."
)
SHAHRIAR = (
    "Shahriar, M. (1987). Application of iterative inversion techniques in crustal seismology. "
    "PhD thesis, University of Alberta."
)
SHAH = (
    "Shah, P. C. and Udwadia, F. E. (1978). A method for estimation of crustal velocity structure "
    "including relocation of seismic events using first P-wave arrival times. Report CE 78-17, "
    "University of Southern California."
)
MELLMAN = (
    "Mellman, G. R. (1979). A method for waveform inversion of body-wave seismograms. PhD thesis, "
    "California Institute of Technology."
)
