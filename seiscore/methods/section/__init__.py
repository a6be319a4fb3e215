"""A layered section under a refraction line, with a band on each depth."""

from seiscore.methods.section.quick import predict_times

__all__ = ["predict_times"]
