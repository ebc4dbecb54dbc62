"""Telling a survey's tie lines from the lines that they cross."""

import numpy as np

_WIDEST_ANGLE = np.radians(30)


def on_tie_lines(x: np.ndarray, y: np.ndarray, lines: np.ndarray) -> np.ndarray:
    """Whether each reading's line runs more than 30° from the direction of most readings."""
    line = np.cumsum(np.concatenate([[0], lines[1:] != lines[:-1]]))
    counts = np.bincount(line)
    place = x + 1j * y
    place -= (np.bincount(line, x) / counts + 1j * np.bincount(line, y) / counts)[line]
    # Squaring doubles an angle, so that opposite headings add up and do not cancel.
    place *= place
    doubled = np.arctan2(np.bincount(line, place.imag), np.bincount(line, place.real))
    usual = np.angle((counts * np.exp(1j * doubled)).sum())
    return ((np.cos(doubled - usual) < np.cos(2 * _WIDEST_ANGLE)) & (counts > 1))[line]
