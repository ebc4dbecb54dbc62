"""Predicting a potential field beyond a sheet's edge and in its holes. See docs/edges.md."""
