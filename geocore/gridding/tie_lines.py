"""Telling a survey's tie lines from the lines that they cross."""

import numpy as np

_WIDEST_ANGLE = 30


def line_bearings(x: np.ndarray, y: np.ndarray, line: np.ndarray) -> np.ndarray:
    """The bearing of each line's long axis, from 0 to 180°. `line` numbers the readings' from 0."""
    counts = np.bincount(line)
    east, north = (axis - (np.bincount(line, axis) / counts)[line] for axis in (x, y))
    sine, cosine = np.bincount(line, 2 * east * north), np.bincount(line, north**2 - east**2)
    return np.degrees(np.arctan2(sine, cosine)) / 2 % 180


def runs_across(bearings: np.ndarray, direction: float) -> np.ndarray:
    """Whether each bearing lies more than 30° from a direction, either way along it."""
    return abs((bearings - direction + 90) % 180 - 90) > _WIDEST_ANGLE


def main_direction(bearings: np.ndarray, weights: np.ndarray) -> float:
    """The bearing, from 0 to 180°, that most of the weight runs along."""
    tried = list(range(0, 180, 5))
    best = max(tried, key=lambda each: weights[~runs_across(bearings, each)].sum())
    # Doubling an angle lets opposite headings add up, and not cancel.
    doubled = (weights * np.exp(2j * np.radians(bearings)))[~runs_across(bearings, best)]
    return float(np.degrees(np.angle(doubled.sum())) / 2 % 180)


def on_tie_lines(x: np.ndarray, y: np.ndarray, lines: np.ndarray) -> np.ndarray:
    """Whether each reading's line runs more than 30° from the direction of most readings."""
    line = np.cumsum(np.concatenate([[0], lines[1:] != lines[:-1]]))
    bearings, counts = line_bearings(x, y, line), np.bincount(line)
    return (runs_across(bearings, main_direction(bearings, counts)) & (counts > 1))[line]
