"""Numerical solvers. They know no seismology."""
