"""Layers' values along a line."""
