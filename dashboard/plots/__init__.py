"""Figures. Each is built once and then updated through its data sources."""
