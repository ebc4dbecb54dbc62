"""Reading one plane of a variable as a grid."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from geocore.core import progress
from geocore.core.grid import Grid
from geocore.formats import vertical_crs
from geocore.formats.cf import axes
from geocore.formats.cf.layout import Layout, locate, map_dimensions
from geocore.formats.cf.packing import packing_of, report_invalid
from geocore.formats.cf.udunits import metres_in, plain_unit, stated_unit
from geocore.formats.cf.variable import Variable, Variables
from geocore.formats.format import Hints
from geocore.formats.metadata import metadata_in
from geocore.formats.placement import Footprint, Part
from geocore.formats.storage import allocate, row_ranges

_VERTICAL_WORDS = {"z", "depth", "bathymetry", "bathy", "elevation", "height", "topo", "topography"}


@dataclass(frozen=True)
class Plane:
    """A variable among its file's others, and an index along each dimension that is off the map."""

    name: str
    variables: Variables
    indices: tuple[int, ...] = ()

    @property
    def variable(self) -> Variable:
        """The variable that it is a plane of."""
        return self.variables[self.name]


def read_plane(
    path: Path, plane: Plane, hints: Hints, part: Part | None = None, title: str = ""
) -> Grid:
    """The grid in a plane, or some of its rows and columns."""
    variable = plane.variable
    layout = locate(path, variable, plane.variables, hints)
    part = part or layout.place.whole()
    values = _values(path, plane, layout, part)
    found = labels(variable, title)
    if not variable.text("isogam"):
        found["facts"] |= _levels(path, plane)
    if _is_depth(plane.name, variable):
        progress.inform(f"{path.name} holds depths, positive down. They were read as elevations.")
        np.subtract(0, values, out=values)
        found["facts"][vertical_crs.POSITIVE] = "up"
    elif variable.text("positive").lower() == "down":
        found["facts"][vertical_crs.POSITIVE] = "down"
    return layout.place.within(part).grid(values, **found)


def labels(variable: Variable, title: str = "") -> dict[str, Any]:
    """The unit, facts, steps and record of a variable."""
    if ours := metadata_in(variable.text("isogam")):
        return {"unit": variable.text("units")} | ours
    facts = {"title": title} if title and not title.startswith("Produced by") else {}
    if datum := _vertical_datum(variable):
        facts[vertical_crs.DATUM] = datum
    return {"unit": plain_unit(stated_unit(variable)), "facts": facts}


def _vertical_datum(variable: Variable) -> str:
    """What heights are measured from. GEBCO's standard name says ellipsoid, and the rest do not."""
    for key in ("vertical_datum", "long_name", "standard_name"):
        said = " ".join(axes.words_in(variable.text(key)))
        if key != "vertical_datum" and not re.search("height|elevation", said):
            continue
        if re.search(r"sea level|\bmsl\b|geoid|orthometric|\begm\b", said):
            break
        if "ellipsoid" in said:
            return vertical_crs.ELLIPSOID
    return variable.text("vertical_datum")


def _values(path: Path, plane: Plane, layout: Layout, part: Part) -> np.ndarray:
    dtype = packing_of(path, plane.name, plane.variable).coding.result
    values = allocate(path, layout.place.within(part), dtype)
    stored = layout.order.stored(values)
    rows, columns = layout.order.stored_part(layout.place, part)
    if layout.stored_axes is None:
        _unpack(path, plane, (rows, columns), stored)
        return values
    down, across = layout.stored_axes
    needed = down.stored_range(rows), across.stored_range(columns)
    height, width = (each.stop - each.start for each in needed)
    uneven = allocate(path, Footprint(width, height, 0, 0, 1, 1), dtype)
    _unpack(path, plane, needed, uneven)
    even_rows = allocate(path, Footprint(width, len(stored), 0, 0, 1, 1), dtype)
    down.resample(uneven, rows, even_rows)
    across.resample(even_rows.T, columns, stored.T)
    return values


def _unpack(path: Path, plane: Plane, part: Part, result: np.ndarray) -> None:
    """Fill `result` from some of the stored rows and columns, a strip at a time."""
    variable, (rows, columns) = plane.variable, part
    with progress.silenced():
        packing = packing_of(path, plane.name, variable)
    first, second = map_dimensions(variable, plane.variables)
    chunks = getattr(variable.data, "chunks", None)
    count, examples = 0, set[float]()
    for strip in row_ranges(result, chunks[first] if chunks else 1, f"Reading {path.name}"):
        where: list[int | slice] = list(plane.indices)
        where.insert(first, slice(rows.start + strip.start, rows.start + strip.stop))
        where.insert(second, columns)
        invalid = packing.unpack(variable.data[tuple(where)], result[strip])
        count += invalid.size
        examples.update(np.unique(invalid)[:10].tolist())
    report_invalid(path, count, examples)


def _is_depth(name: str, variable: Variable) -> bool:
    """Whether the values are lengths that count downward. On gravity, "down" names a component."""
    way, unit = variable.text("positive").lower(), stated_unit(variable)
    standard = variable.text("standard_name")
    if not way:
        return bool(re.fullmatch(r"depth(_below_\w+)?|sea_floor_depth\w*", standard))
    words = axes.words_in(f"{name} {standard} {variable.text('long_name')}")
    is_length = bool(metres_in(unit)) if unit else not _VERTICAL_WORDS.isdisjoint(words)
    return way == "down" and is_length


def _levels(path: Path, plane: Plane) -> dict[str, str]:
    """The plane's coordinates off the map, such as its height or its time, as facts."""
    on_map = map_dimensions(plane.variable, plane.variables)
    others = [name for n, name in enumerate(plane.variable.dims) if n not in on_map]
    facts = {}
    for name, index in zip(others, plane.indices, strict=True):
        axis = plane.variables.get(name)
        if axis and axis.dims == (name,) and axis.is_numeric and index < axis.data.shape[0]:
            level = np.empty(1)
            with progress.silenced():
                packing_of(path, name, axis).unpack(axis.data[index : index + 1], level)
            facts[name] = f"{level[0]:.10g} {stated_unit(axis)}".strip()
    return facts
