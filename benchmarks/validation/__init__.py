"""Accuracy against closed forms, peers and field references."""
