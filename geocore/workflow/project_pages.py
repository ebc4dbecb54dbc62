"""The pages of a project: from a layout to the request that prints it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from geocore.core import progress
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.grid import Grid
from geocore.core.numerals import with_unit
from geocore.core.section import Section
from geocore.core.volume import Volume
from geocore.render.look import StyledGrid
from geocore.render.pages.request import MOST_MAPS, Map, PageRequest, VolumeCut
from geocore.render.pages.volume_maps import line_across, volume_map
from geocore.render.pages.wording import key_heading
from geocore.render.points import Points
from geocore.render.stack import Contours, DrawnRow, Features, shown_grid
from geocore.workflow.interpretation import rose_lines
from geocore.workflow.page_layout import PageLayout
from geocore.workflow.project import Layer, Project
from geocore.workflow.stack import drawn_rows
from geocore.workflow.view import Drawing


def can_print(layer: Layer) -> bool:
    """Whether a page can show a layer."""
    return layer.data.extent is not None or isinstance(layer.data, Section)


def section_on(project: Project, layout: PageLayout) -> Section | None:
    """The modelled section that a page shows, if it shows one."""
    shown = (project[id].data for id in layout.layers)
    return next((data for data in shown if isinstance(data, Section)), None)


def layout_name(project: Project, layout: PageLayout) -> str:
    """The name given to a layout, or else its title, or else its first layer's."""
    first = project.full_title(layout.layers[0]) if layout.layers else "Empty page"
    return layout.name.strip() or layout.title.strip() or first


def find_layout(project: Project, wanted: str) -> PageLayout:
    """The layout of that name, or of that number from 1."""
    names = [layout_name(project, layout) for layout in project.layouts]
    if not names:
        raise ParameterError("layout", "the project has none. Make one with File ▸ Print.")
    found = [at for at, name in enumerate(names) if name.casefold() == wanted.strip().casefold()]
    found = found or [at for at in range(len(names)) if str(at + 1) == wanted]
    if len(found) != 1:
        listed = "; ".join(f"{number}. {name}" for number, name in enumerate(names, 1))
        problem = f"{'several are' if found else 'none is'} named {wanted!r}."
        raise ParameterError("layout", f"{problem} Give a name or a number: {listed}.", names)
    return project.layouts[found[0]]


def new_layout(project: Project, layer: int) -> PageLayout:
    """A page of one layer, with the set-up of the last page, and the credit of its own survey."""
    layout = PageLayout((layer,), credit=_credit(project, layer))
    return replace(layout, setup=project.layouts[-1].setup) if project.layouts else layout


def _survey_of(project: Project, layers: tuple[int, ...]) -> int | None:
    return project.lineage(layers[0])[0].id if layers else None


def _credit(project: Project, layer: int) -> str:
    survey = _survey_of(project, (layer,))
    alike = (x for x in project.layouts[::-1] if _survey_of(project, x.layers) == survey)
    return next((each.credit for each in alike if each.credit), "")


def with_maps(project: Project, layout: PageLayout, layers: tuple[int, ...]) -> PageLayout:
    """A layout of other layers, without the words and places that were for the earlier first."""
    changed = replace(layout, layers=layers)
    if layout.layers[:1] == layers[:1]:
        return changed
    changed = replace(changed, title="", remarks="", cut=VolumeCut())
    if _survey_of(project, layers) == _survey_of(project, layout.layers):
        return changed
    credit = _credit(project, layers[0]) if layers else ""
    return replace(changed, credit=credit, region=None, crs=None)


def volume_cuts(
    project: Project, layout: PageLayout, cell: tuple[int, int, int] | None = None
) -> Iterator[tuple[VolumeCut, str]]:
    """The cuts to offer of a page's first volume: through a cell, or else its strongest."""
    for volume in [v for id in layout.layers if isinstance(v := project[id].data, Volume)][:1]:
        yield VolumeCut(), "Slice at the strongest cell"
        _, row, column = cell or volume.peak
        for along_row, title in (
            (True, "Section along the row"),
            (False, "Section along the column"),
        ):
            yield VolumeCut(line=line_across(volume, row, column, along_row)), title
        if project.profile:
            line = project.profile.line.placed(volume.crs).vertices
            yield VolumeCut(line=line), "Section under the profile"
        levels = volume.depths if volume.elevations is None else volume.elevations
        for depth, level in zip(volume.depths.tolist(), levels.tolist(), strict=True):
            told = with_unit(level, "m") + " elevation" * (volume.elevations is not None)
            yield VolumeCut(depth), f"Slice at {told}"


def page_request(project: Project, layout: PageLayout, drawing: Drawing) -> PageRequest:
    """The request that prints a layout. Its rose counts what that of the `drawing` does."""
    if not 1 <= len(layout.layers) <= MOST_MAPS:
        raise IsogamError(f"Tick one to {MOST_MAPS} maps.")
    section = section_on(project, layout)
    if section and len(layout.layers) > 1:
        raise IsogamError("A section takes a page to itself. Untick the others.")
    maps = () if section else tuple(_map_of(project, layout, project[id]) for id in layout.layers)
    used = {*layout.layers, *(row.layer for map_ in maps for row in map_.stack if row.layer)}
    for id in sorted(used):
        if project.held_up_by(id):
            progress.warn(f"“{project[id].title}” is out of date, and is printed as it last was.")
    drawn = {feature for map_ in maps[:1] for feature in map_.features}
    lines = tuple(line for line in rose_lines(project, drawing) if line in drawn)
    setup = vars(layout.setup)
    if section:
        named = section.changed(name=project[layout.layers[0]].name or section.name)
        setup = setup | {"section": named, "exaggeration": layout.cut.exaggeration}
    return PageRequest(
        maps, layout.title, project.sun, layout.credit, layout.remarks, lines, **setup
    )


def _map_of(project: Project, layout: PageLayout, layer: Layer) -> Map:
    rows = [_named(project, row) for row in drawn_rows(project, layer.id, layout.style)]
    if isinstance(layer.data, Volume):
        map_ = volume_map(layer.data, layout.cut)
        over = (row for row in rows if not row.is_raster and not map_.section)
        map_ = replace(map_, stack=(*map_.stack, *over))
    elif can_print(layer):
        lineage = {each.id for each in project.lineage(layer.id)}
        picture = shown_grid([row for row in rows if row.layer in lineage])
        picture = picture or project.styled(layer.id, layout.style) or _frame_of(layer)
        caption = project.full_title(layer.id) if layer.step else layer.name
        coloured = next((project[r.layer] for r in rows if r.layer and r.content is picture), layer)
        heading = coloured.name if coloured.step else ""
        heading = heading or key_heading(picture.grid) or coloured.title
        map_ = Map(picture, tuple(rows), caption, key_heading=heading)
    else:
        raise IsogamError(f"“{layer.title}” has no positions, so it has no map. Untick it.")
    if layout.region and not map_.section:
        map_ = map_.within(layout.region, layout.crs)
    return replace(map_, stack=tuple(_switched(map_, layout)))


def _named(project: Project, row: DrawnRow) -> DrawnRow:
    """A ternary image's key names its channels as the tree does."""
    if row.layer and project[row.layer].channels and isinstance(row.content, StyledGrid):
        layers = (project[id] for id in project[row.layer].channels)
        red, green, blue = (each.data.changed(name=each.title) for each in layers)
        return replace(row, content=replace(row.content, grid=red, green_blue=(green, blue)))
    return row


def _frame_of(layer: Layer) -> StyledGrid:
    """A grid that is not drawn, but covers a layer's ground and carries its record."""
    data = layer.data
    assert data.extent
    (west, east, south, north), crs = data.extent
    dx, dy = (east - west) / 2, (north - south) / 2
    labels = {name: getattr(data, name) for name in ("name", "facts", "steps", "survey")}
    return StyledGrid(
        Grid(np.zeros((2, 2)), west + dx / 2, south + dy / 2, dx, dy, crs=crs, **labels)
    )


def _switched(map_: Map, layout: PageLayout) -> Iterator[DrawnRow]:
    """The rows of a map that the layout's switches leave or add."""
    omitted = (Points,) * (not layout.points) + (Features,) * (not layout.features)
    own = map_.own_contours
    for row in map_.stack:
        is_off = isinstance(row.content, omitted) or (
            row.content is own and layout.contours is False
        )
        if row.is_shown or not is_off:
            yield row
        if row.content is map_.picture and layout.contours and not own:
            yield DrawnRow(Contours(map_.grid), row.name)
