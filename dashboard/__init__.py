"""The seiscore dashboard. It draws and asks; the library does the seismology."""
