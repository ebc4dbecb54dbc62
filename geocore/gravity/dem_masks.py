"""Telling a DEM's tiles from the masks and quality layers that are delivered with them."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from geocore.core import progress
from geocore.core.columns import words
from geocore.core.errors import IsogamError
from geocore.core.grid import Grid
from geocore.core.numerals import listed
from geocore.formats.catalogue import reader
from geocore.formats.files import as_grid, read_part
from geocore.formats.placement import Footprint
from geocore.gravity.dem_heights import in_metres

# No DEM is named so. The short ones are layers of Copernicus, TanDEM-X, ASTER and AW3D.
_SURELY_NOT_HEIGHTS = {
    *("mask", "msk", "bitmask", "datamask", "matchtag", "auxfiles", "hillshade", "uncertainty"),
    *("edm", "flm", "wbm", "stk", "swb"),
}
# These are also names of places, so they count only beside another file for the same ground.
_PERHAPS_NOT_HEIGHTS = {
    *("quality", "qa", "qc", "flag", "flags", "count", "num", "source", "src", "sid", "tid", "hem"),
    *("error", "err", "std", "stdev", "sigma", "slope", "aspect", "shade", "browse", "preview"),
}
_MOST_CLASSES = 16
_SAMPLE = 2048
_SHOWN = 4


class _Sample(NamedTuple):
    """The middle of a file's grid, in metres, and whether it holds only a few small codes."""

    grid: Grid
    is_coded: bool


def masks_among(files: dict[Path, Footprint], folders: Collection[Path]) -> set[Path]:
    """The files that hold no heights. Messages name them, and any others that disagree.

    Only files that cover the same ground are read, and only if their names leave it open.
    """
    labels = {path: _words_of(path, folders) for path in files}
    named = {
        path
        for path in files
        if labels[path] & _SURELY_NOT_HEIGHTS and any(map(path.is_relative_to, folders))
    }
    named = named if len(named) < len(files) else set()
    rivals = list(_rivals({path: place for path, place in files.items() if path not in named}))
    marked = _SURELY_NOT_HEIGHTS | _PERHAPS_NOT_HEIGHTS
    for pair in rivals:
        for one, other in (pair, pair[::-1]):
            if (labels[one] - labels[other]) & marked and not (
                labels[other] - labels[one]
            ) & marked:
                named.add(one)
    if named:
        progress.inform(f"Left out of the DEM, as their names show no heights: {_listed(named)}.")
    coded, clashes = _compared([pair for pair in rivals if named.isdisjoint(pair)], files)
    if coded:
        progress.warn(
            "Left out of the DEM, as they hold only a few codes where another file has heights: "
            f"{_listed(coded)}. If they are heights, give them alone."
        )
    for (one, other), apart in list(clashes.items())[:_SHOWN]:
        progress.warn(
            f"{one.name} and {other.name} overlap, but differ by about {apart:,.0f} m. "
            "The finer was used, or else the first. Leave out the one that is not the DEM."
        )
    if len(clashes) > _SHOWN:
        progress.warn(f"{len(clashes) - _SHOWN:,} more pairs of the DEM's files disagree.")
    return named | coded


def _words_of(path: Path, folders: Collection[Path]) -> set[str]:
    """The words of a file's name, and of the subfolders that it was found in."""
    inner = (path.relative_to(folder) for folder in folders if path.is_relative_to(folder))
    return set(words(str(next(inner, path.name))))


def _listed(paths: set[Path]) -> str:
    return listed(sorted(path.name for path in paths), _SHOWN)


def _rivals(files: dict[Path, Footprint]) -> Iterator[tuple[Path, Path]]:
    """The pairs of files of which each covers most of the other, in the order given."""
    from scipy.spatial import KDTree

    by_system: dict[str | None, list[Path]] = defaultdict(list)
    for path, place in files.items():
        by_system[place.crs].append(path)
    for paths in (paths for paths in by_system.values() if len(paths) > 1):
        boxes = np.array([files[path].region for path in paths])
        low, high = boxes[:, ::2], boxes[:, 1::2]
        middles, areas = (low + high) / 2, (high - low).prod(axis=1)
        near = KDTree(middles).query_ball_point(middles, (high - low).max(axis=1) / 2)
        for one, others in enumerate(near):
            for other in sorted(each for each in others if each > one):
                sides = np.minimum(high[one], high[other]) - np.maximum(low[one], low[other])
                if sides.clip(0).prod() > 0.5 * max(areas[one], areas[other]):
                    yield paths[one], paths[other]


def _compared(
    pairs: list[tuple[Path, Path]], files: dict[Path, Footprint]
) -> tuple[set[Path], dict[tuple[Path, Path], float]]:
    """The files that hold codes where a rival has heights, and how far other rivals are apart."""
    coded, clashes = set(), {}
    for pair in pairs:
        progress.checkpoint()
        first, second = (_sample(path, files[path]) for path in pair)
        if first is None or second is None:
            continue
        if first.is_coded != second.is_coded:
            coded.add(pair[0] if first.is_coded else pair[1])
            continue
        apart = _median_difference(first.grid, second.grid)
        if apart > 20 + 0.1 * max(*first.grid.cell_metres, *second.grid.cell_metres):
            clashes[pair] = apart
    return coded, {pair: apart for pair, apart in clashes.items() if coded.isdisjoint(pair)}


def _sample(path: Path, place: Footprint) -> _Sample | None:
    rows, columns = (
        slice(max(0, n - _SAMPLE) // 2, min(n, (n + _SAMPLE) // 2)) for n in (place.ny, place.nx)
    )
    try:
        with progress.silenced():
            grid = read_part(path, (rows, columns)) if reader(path).read_part else as_grid(path)
            heights = in_metres(grid)
    except IsogamError:
        return None  # It is reported if a station comes to need it.
    codes = np.unique(grid.values[:: 1 + grid.ny // 256])
    codes = codes[~np.isnan(codes)]
    is_coded = len(codes) <= _MOST_CLASSES and ((codes % 1 == 0) & (abs(codes - 127) <= 128)).all()
    return _Sample(heights, bool(is_coded)) if len(codes) else None


def _median_difference(first: Grid, second: Grid) -> float:
    """The median difference where both grids have heights, but for the sea's zeros."""
    x, y = first.position(
        np.linspace(0, first.nx - 1, 40), np.linspace(0, first.ny - 1, 40)[:, None]
    )
    one, other = first.sample(x, y), second.sample(x, y)
    both = (abs(one) > 0) & (abs(other) > 0)
    return float(np.median(abs(one - other)[both])) if both.any() else 0.0
