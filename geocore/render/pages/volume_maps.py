"""A volume as a map for a page: a slice or a vertical section, in the volume's own colours."""

from dataclasses import replace

import numpy as np

from geocore.core.errors import ParameterError
from geocore.core.feature import Feature, Vertices
from geocore.core.mesh import cell_at
from geocore.core.numerals import capitalised, round_number, with_unit
from geocore.core.volume import Volume
from geocore.gridding.volume_section import section_grid
from geocore.render.look import Look, StyledGrid
from geocore.render.pages.request import Map, SectionLine, VolumeCut
from geocore.render.pages.wording import survey_name
from geocore.render.volume_rendering import volume_look

_FLATTEST = 5


def volume_map(volume: Volume, cut: VolumeCut, look: Look | None = None) -> Map:
    """The map of a cut. With neither a depth nor a line, it is the slice at the strongest cell."""
    look = look or volume_look(volume)
    if cut.line and cut.depth is not None:
        raise ParameterError("section", "cannot go with a depth, which asks for a slice.")
    if cut.line:
        return _section_map(volume, cut, look)
    depth = volume.depths[volume.peak[0]] if cut.depth is None else cut.depth
    grid, layer = volume.slice_at(depth), int(cell_at(volume.mesh.depth_edges, depth))
    if volume.elevations is None:
        level = f"{with_unit(volume.depths[layer], 'm')} below the ground"
    else:
        level = f"an elevation of {with_unit(volume.elevations[layer], 'm')}"
    return _titled(Map.of(StyledGrid(grid, look, "colour")), volume, f" at {level}")


def _titled(map_: Map, volume: Volume, where: str) -> Map:
    survey, what = survey_name(volume), volume.property + where
    caption = capitalised(what)
    return replace(map_, caption=caption, title=f"{survey}: {what}" if survey else caption)


def _section_map(volume: Volume, cut: VolumeCut, look: Look) -> Map:
    grid = section_grid(volume, cut.line)
    if grid.is_empty:
        raise ParameterError("section", "crosses no cell of the volume. Move its ends.")
    aspect = grid.nx * grid.dx / (grid.ny * grid.dy)
    exaggeration = cut.exaggeration or max(1, round_number(aspect / _FLATTEST))
    layer = volume.layer(volume.peak[0])
    section = SectionLine(
        Feature("line", cut.line, crs=volume.crs),
        exaggeration,
        volume.elevations is None,
        StyledGrid(layer, look, "colour"),
    )
    return _titled(
        Map.of(StyledGrid(grid, look, "colour"), section=section), volume, ", section A–A′"
    )


def line_across(volume: Volume, row: int, column: int, along_row: bool) -> Vertices:
    """The line through a cell from one side of the mesh to the other."""
    mesh = volume.mesh
    x, y = mesh.x_edges, mesh.y_edges
    if along_row:
        ends = mesh.position(x[[0, -1]], np.full(2, y[row : row + 2].mean()))
    else:
        ends = mesh.position(np.full(2, x[column : column + 2].mean()), y[[0, -1]])
    return tuple((float(east), float(north)) for east, north in zip(*ends, strict=True))
