"""What lies behind a section's bodies: depth solutions, boreholes, a volume's slice, a picture."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import numpy as np

from geocore.core import progress
from geocore.core.body import Vertex
from geocore.core.columns import words
from geocore.core.errors import FileError, ParameterError
from geocore.core.feature import Feature
from geocore.core.grid import Grid
from geocore.core.picture import Picture
from geocore.core.section import Borehole, Section
from geocore.core.table import Table
from geocore.core.volume import Volume
from geocore.gridding.volume_section import section_grid
from geocore.lines.line_index import label_text
from geocore.modelling.sections.profile_columns import heights_of, in_metres
from geocore.modelling.sections.sampling import Sampler

_LARGEST_PICTURE = 4096, 4096
_HOLE_WORDS = ("borehole", "hole", "holeid", "well", "bhid", "name", "id")
_UNIT_WORDS = ("formation", "unit", "lithology", "horizon", "rock", "top", "marker", "name")


def depth_column(table: Table, parameter: str) -> str:
    """The column of depths below the ground."""
    named = [name for name in table.numeric if "depth" in words(name)]
    named = [name for name in named if not {"error", "total", "end"} & {*words(name)}]
    if len(named) != 1:
        problem = f"{table.name or 'the table'} needs one column named depth, and has {len(named)}."
        raise ParameterError(parameter, problem)
    return named[0]


def solutions_behind(section: Section, table: Table, sampler: Sampler) -> tuple[Vertex, ...]:
    """The depth solutions near the profile, each under the ground at its distance."""
    along = sampler.located(table, "solutions")
    elevation = section.ground_at(along) - in_metres(table, depth_column(table, "solutions"))
    near = np.isfinite(along + elevation)
    if not near.any():
        progress.warn(f"None of {table.name}'s solutions lies near the profile. Widen the swath.")
    return tuple(zip(along[near].tolist(), elevation[near].tolist(), strict=True))


def boreholes_behind(section: Section, table: Table, sampler: Sampler) -> tuple[Borehole, ...]:
    """The boreholes near the profile, from a table with a row for each top."""
    along, depths = (
        sampler.located(table, "boreholes"),
        in_metres(table, depth_column(table, "boreholes")),
    )
    if (depths < 0).any():
        raise ParameterError("boreholes", "a depth is negative. Give depths below the collar.")
    collar = next((name for name in table.numeric if "collar" in words(name)), None)
    collars = in_metres(table, collar) if collar else heights_of(table)
    collars = section.ground_at(along) if collars is None else collars
    holes = _labels(table, _HOLE_WORDS, None)
    tops = _labels(table, _UNIT_WORDS, holes)
    rows_of: dict[tuple[str, float], list[int]] = {}
    for row in np.flatnonzero(np.isfinite(along + depths + collars)).tolist():
        name = label_text(table[holes][row]) if holes else "Borehole"
        rows_of.setdefault((name, float(along[row])), []).append(row)
    if not rows_of:
        progress.warn(f"None of {table.name}'s boreholes lies near the profile. Widen the swath.")
    return tuple(
        Borehole(
            name,
            distance,
            collars[rows[0]],
            0,
            tuple((label_text(table[tops][row]) if tops else "", depths[row]) for row in rows),
            imported=True,
        )
        for (name, distance), rows in rows_of.items()
    )


def _labels(table: Table, stems: tuple[str, ...], but: str | None) -> str | None:
    columns = [name for name in table.columns if name != but and "depth" not in words(name)]
    return next((name for stem in stems for name in columns if stem in words(name)), None)


def volume_behind(section: Section, volume: Volume, sampler: Sampler) -> Grid:
    """The cells under the profile, as a grid of distances and elevations."""
    if sampler.trace is None:
        raise ParameterError("volume", "needs a profile that has a place on the map.")
    line = Feature("line", sampler.trace.vertices, crs=sampler.trace.crs).placed(volume.crs)
    grid = section_grid(volume, line.vertices).changed(name=volume.property or volume.name)
    if grid.is_empty:
        raise ParameterError("volume", "the profile crosses none of its cells.")
    if volume.elevations is not None or not section.ground:
        return grid
    # Its layers follow the ground, so each column is hung from the ground above it.
    ground = section.ground_at(grid.x0 + grid.dx * np.arange(grid.nx))
    lifts = np.round((ground - ground.min()) / grid.dy).astype(int)
    values = np.full((grid.ny + lifts.max(), grid.nx), np.nan)
    values[np.arange(grid.ny)[:, None] + lifts, np.arange(grid.nx)] = grid.values
    return grid.changed(values=values, y0=grid.y0 + float(ground.min()))


def picture_behind(source: Picture | str | PathLike[str], sides: Sequence[float]) -> Picture:
    """A picture such as a seismic line, stretched between two distances and two elevations."""
    if len(sides) != 4 or sides[0] == sides[1] or sides[2] >= sides[3]:
        problem = "must place the picture: its first and last distance, its bottom and its top."
        raise ParameterError("picture_sides", problem)
    pixels = source.pixels if isinstance(source, Picture) else _pixels(Path(source))
    (first, last, bottom, top), (rows, columns) = sides, pixels.shape[:2]
    return Picture(pixels, ((last - first) / columns, 0, first, 0, (bottom - top) / rows, top))


def _pixels(path: Path) -> np.ndarray:
    from PIL import Image

    try:
        with Image.open(path) as image:
            image.thumbnail(_LARGEST_PICTURE)
            return np.asarray(image.convert("RGBA"))
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        cause = "is not a picture that can be read" if path.exists() else "does not exist"
        raise FileError(path, f"{cause}. Give a PNG, JPEG or TIFF.") from error
