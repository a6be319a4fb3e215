"""Inverse problems, one module or folder each."""
