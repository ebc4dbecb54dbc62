"""A table's flight path, and its stacked profiles: each line's values drawn out beside it."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from geocore.core.ground import ground_metres
from geocore.core.numerals import round_number, with_unit
from geocore.core.table import Table
from geocore.lines.channels import unit_of
from geocore.lines.line_index import line_index
from geocore.lines.neighbours import line_spacing
from geocore.render.points import Points, positions
from geocore.render.stretch import sample
from geocore.render.symbols import BLACK

_PATH, _PROFILE = "#8c8c8c", "#14308c"
_spacings: WeakKeyDictionary[Table, float] = WeakKeyDictionary()


class Track(NamedTuple):
    """Rows of x and y that break at NaN, with their colour and their width in millimetres."""

    vertices: np.ndarray
    colour: str
    width: float


class ProfileScale(NamedTuple):
    """A profile lies on its line at `base`, and so many `metres` from it for each `step` more."""

    base: float
    step: float
    metres: float


def profile_scale(points: Points) -> ProfileScale:
    """The round scale at which nine values in ten keep within a line spacing of their line."""
    table, look = points.table, points.look
    if table not in _spacings:
        index = line_index(table)
        _spacings[table] = line_spacing(index) or float(index.lengths.max()) / 20 or 1
    low, middle, high = np.quantile(sample(table.numbers(points.column or "")), [0.05, 0.5, 0.95])
    if look.low is not None and look.high is not None:
        low, middle, high = look.low, (look.low + look.high) / 2, look.high
    step = round_number((high - low) / 2 or 1)
    return ProfileScale(round(middle / step * 10) * step / 10, step, round_number(_spacings[table]))


def tracks_text(points: Points) -> str:
    """What the lines that draw a table mean."""
    if points.drawn_as == "path" or points.column is None:
        return "Flight path"
    scale, unit = profile_scale(points), unit_of(points.table, points.column)
    return (
        f"Profiles of {points.column}: {with_unit(scale.base, unit)} on the line, and "
        f"{with_unit(scale.step, unit)} to {with_unit(scale.metres, 'm')}"
    )


def tracks(points: Points, crs: str | None, finest: float) -> list[Track]:
    """The lines that draw a table, with no more vertices than show at `finest` units of y."""
    index, (x, y) = line_index(points.table), positions(points.table, crs)
    middle = index.rows[len(index.rows) // 2]
    metres = np.array(ground_metres(crs, float(x[middle]), float(y[middle])))
    every = max(1, int(finest * metres[1] / (np.median(index.steps) or np.inf)))
    parts = [np.r_[part.start : part.stop : every, part.stop - 1, -1] for part in index.stretches()]
    kept = np.concatenate(parts)
    rows = index.rows[kept]
    path = np.where(kept[:, None] < 0, np.nan, np.column_stack([x[rows], y[rows]]))
    if points.drawn_as == "path" or points.column is None:
        return [Track(path, BLACK, 0.1)]
    scale = profile_scale(points)
    away = (points.table.numbers(points.column)[rows] - scale.base) / scale.step * scale.metres
    # Highs rise to the north, or to the west of lines that run north.
    turns = np.radians((index.bearings + 30) % 180 - 30)[index.numbers[kept]]
    beside = np.column_stack([-np.cos(turns), np.sin(turns)]) * away[:, None] / metres
    return [Track(path, _PATH, 0.07), Track(path + beside, _PROFILE, 0.12)]
