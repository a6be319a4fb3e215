"""Teleseismic P and SH waves from point and finite sources (Mellman, 1979, chapters 5 and 6)."""
