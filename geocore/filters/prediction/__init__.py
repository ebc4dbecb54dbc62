"""Predicting a potential field beyond a grid's edge and in its holes. See docs/edges.md."""
