"""Even nodes for rows or columns whose coordinates may be uneven, out of order, or cut at 180°."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from geocore.core import progress
from geocore.core.executors import strips
from geocore.formats.placement import Footprint

# Resampling makes at most so many times the nodes, however close the closest two are.
_MOST_GROWTH = 4
# A gap this many times as wide as those beside it is a hole, and stays null.
_HOLE = 4


@dataclass(frozen=True, eq=False)
class Axis:
    """Even nodes along one axis.

    Unless they are the stored nodes themselves, each lies between the stored ones `before` and
    `after`, with a `share` of the second that is NaN in a hole.
    """

    count: int
    first: float
    step: float
    before: np.ndarray | None = None
    after: np.ndarray | None = None
    share: np.ndarray | None = None
    gaps: tuple[float, float] | None = None
    """The least and the greatest spacing of the stored nodes, if they are uneven."""

    def scaled(self, factor: float) -> "Axis":
        """The same nodes in another unit."""
        gaps = self.gaps and (self.gaps[0] * abs(factor), self.gaps[1] * abs(factor))
        return replace(self, first=self.first * factor, step=self.step * factor, gaps=gaps)

    def stored_range(self, nodes: slice) -> slice:
        """The stored nodes that some of the even ones are made from."""
        if self.before is None or self.after is None:
            return nodes
        used = np.append(self.before[nodes], self.after[nodes])
        return slice(int(used.min()), int(used.max()) + 1)

    def resample(self, rows: np.ndarray, nodes: slice, result: np.ndarray) -> None:
        """Fill `result` with the rows at some nodes, from the `rows` of their `stored_range`."""
        if self.before is None or self.after is None or self.share is None:
            result[...] = rows
            return
        start = self.stored_range(nodes).start
        before, after, share = (each[nodes] for each in (self.before, self.after, self.share))
        for strip in strips(*result.shape):
            progress.checkpoint()
            low, high = rows[before[strip] - start], rows[after[strip] - start]
            with np.errstate(invalid="ignore", over="ignore"):
                result[strip] = low + (high - low) * share[strip, None]


def even_axis(stored: np.ndarray, longitude: bool = False) -> Axis | None:
    """The even nodes for some coordinates, or None if two of them are the same."""
    if axis := _as_stored(stored):
        return axis
    if longitude:
        stored = _without_seam(stored)
        if axis := _as_stored(stored):
            return axis
    order = np.argsort(stored, kind="stable")
    if longitude and len(order) > 2:
        order = order[np.append(True, np.diff(stored[order]) > 0)]  # Both 0° and 360°.
    if not (np.diff(stored[order]) > 0).all():
        return None
    if axis := _as_stored(stored[order]):
        return replace(axis, before=order, after=order, share=np.zeros(len(order)))
    return _between(stored[order].astype(float), order)


def _as_stored(stored: np.ndarray) -> Axis | None:
    """The coordinates' own nodes, if they are even but for rounding."""
    # The shortest decimal of a single-precision end is nearer the truth than its binary value.
    first, last, count = float(str(stored[0])), float(str(stored[-1])), len(stored)
    step = (last - first) / max(1, count - 1)
    misfit = abs(stored - (first + step * np.arange(count))).max()
    rounding = 2 * float(np.spacing(abs(stored).max()))
    if misfit > 0.02 * abs(step) + rounding and misfit > _printed_to(stored, abs(step)) + rounding:
        return None
    return Axis(count, first, step) if step or count == 1 else None


def _printed_to(stored: np.ndarray, step: float) -> float:
    """The last decimal place of coordinates that were rounded in print, or 0."""
    for place in range(9):
        digits = stored.astype(float) * 10**place
        if abs(digits - np.rint(digits)).max() < 0.01:
            return 10.0**-place if 10.0**-place < step / 4 else 0.0
    return 0.0


def _without_seam(longitudes: np.ndarray) -> np.ndarray:
    """Longitudes as one run, which begins after the widest gap round the Earth."""
    order = np.argsort(longitudes % 360)
    around = longitudes[order].astype(float) % 360
    gaps = np.diff(around, prepend=around[-1] - 360)
    if len(gaps) < 3 or gaps.max() <= 1.5 * np.partition(gaps, -2)[-2]:
        # They go right round, and the file's first is as good a start as any.
        run = np.unwrap(longitudes.astype(float), period=360)
        return (run - 360 * (run.max() > 360)).astype(longitudes.dtype)
    west = float(longitudes[order[gaps.argmax()]])
    run = longitudes - 360 * np.floor((longitudes.astype(float) - west) / 360)
    return (run - 360 * (run.max() > 360)).astype(longitudes.dtype)


def _between(rising: np.ndarray, order: np.ndarray) -> Axis:
    """Nodes as close as the closest of uneven coordinates, from the first to the last."""
    gaps, span = np.diff(rising), rising[-1] - rising[0]
    count = 1 + round(min(span / gaps.min(), _MOST_GROWTH * len(gaps)))
    nodes = np.linspace(rising[0], rising[-1], count)
    place = np.interp(nodes, rising, np.arange(len(rising))).round(6)
    before, after = np.floor(place).astype(np.intp), np.ceil(place).astype(np.intp)
    beside = np.maximum(np.append(0, gaps[:-1]), np.append(gaps[1:], 0))
    in_hole = np.append(gaps > _HOLE * beside, False)[before] & (after > before)
    share = np.where(in_hole, np.nan, place - before)
    spread = float(gaps.min()), float(gaps.max())
    return Axis(count, rising[0], span / (count - 1), order[before], order[after], share, spread)


def report_resampling(path: Path, east: Axis, north: Axis) -> None:
    """Say that uneven rows or columns were made even."""
    for name, axis in (("columns", east), ("rows", north)):
        if axis.gaps:
            least, most = axis.gaps
            progress.inform(
                f"{path.name}: its {name} are unevenly spaced, from {least:.5g} to {most:.5g} "
                f"apart. They were resampled linearly to {abs(axis.step):.5g}."
            )


def resampled_lattice(
    path: Path, x: np.ndarray, y: np.ndarray, z: np.ndarray, any_spacing: bool
) -> tuple[Footprint, np.ndarray] | None:
    """The grid of points that fill uneven rows and columns, if they do.

    Unless `any_spacing`, their spacing must change gradually, as Mercator's does.
    """
    (xs, columns), (ys, rows) = (np.unique(each, return_inverse=True) for each in (x, y))
    if len(xs) * len(ys) != len(z) or min(len(xs), len(ys)) < 3:
        return None
    stored, taken = np.empty((len(ys), len(xs))), np.zeros((len(ys), len(xs)), bool)
    stored[rows, columns], taken[rows, columns] = z, True
    east, north = (
        even_axis(xs, longitude=bool(abs(xs).max() <= 360 and abs(ys).max() <= 90)),
        even_axis(ys),
    )
    if east and east.gaps:  # Only an even run shows that these are longitudes, cut at a seam.
        east = even_axis(xs)
    if not (east and north and taken.all()):
        return None
    uneven = [np.diff(each) for each, axis in ((xs, east), (ys, north)) if axis.gaps]
    if not (any_spacing or all(abs(np.diff(np.log(gaps))).max() < 0.1 for gaps in uneven)):
        return None
    report_resampling(path, east, north)
    even_rows, values = np.empty((north.count, len(xs))), np.empty((north.count, east.count))
    north.resample(stored, slice(None), even_rows)
    east.resample(even_rows.T, slice(None), values.T)
    return Footprint(
        east.count, north.count, east.first, north.first, east.step, north.step
    ), values
