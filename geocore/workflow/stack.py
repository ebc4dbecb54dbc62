"""A project's layer stack: what it draws, and the changes that are made to it."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import compress
from typing import Any

from geocore.core.feature import Feature, FeatureSet
from geocore.core.picture import Picture
from geocore.core.table import Table
from geocore.render.look import ColumnRange, Style, within
from geocore.render.points import Points, value_column
from geocore.render.stack import Content, Contours, DrawnRow, Features
from geocore.workflow.project import Layer, Project
from geocore.workflow.stack_row import RowStyle, StackRow

_SEE_THROUGH = 0.6


def drawn_rows(project: Project, shown: int, style: Style = "shaded") -> tuple[DrawnRow, ...]:
    """The ticked rows of the stack from back to front, for a panel or a page of the layer `shown`.

    That layer takes the place of the stack's own row for it, in `style` and with any contours of
    its own. If it is points or lines, the grid that it was made from takes that place, and it is
    drawn in its own row, or else beneath the topmost sets of the interpretation. Features are not
    cut to the layer's ground. Pass the rows to `geocore.render.stack.compose`.
    """
    layer, stack = project[shown], list(project.stack)
    if isinstance(layer.data, Table | FeatureSet):
        if not any(row.layer == shown for row in stack):
            top = max(at for at, row in enumerate(stack) if not row.set_name)
            stack.insert(top + 1, StackRow(shown))
        stack = [replace(row, visible=True) if row.layer == shown else row for row in stack]
    elif isinstance(layer.data, Picture) and any(r.is_shown_layer and r.visible for r in stack):
        stack = [row for row in stack if row.layer != shown]
    visible = [row for row in stack if row.visible and row.opacity > 0]
    return tuple(drawn for row in visible for drawn in _drawn(project, row, layer, style))


def _drawn(project: Project, row: StackRow, shown: Layer, style: Style) -> Iterator[DrawnRow]:
    if row.is_shown_layer:
        for drawn in _shown_rows(project, shown, style):
            yield replace(
                drawn, opacity=row.opacity, blend=row.blend if drawn.is_raster else "normal"
            )
    elif content := _content(project, row, shown):
        is_shown = row.layer == shown.id and isinstance(content, Points | Features)
        name = row_title(project, row)
        yield DrawnRow(content, name, row.opacity, row.blend, row.layer, is_shown)


def _shown_rows(project: Project, shown: Layer, style: Style) -> Iterator[DrawnRow]:
    if isinstance(shown.data, Picture):
        yield DrawnRow(shown.data, shown.title, layer=shown.id, is_shown=True)
    # Coloured dots need a quiet ground, and traced lines are judged against the map itself.
    faint = isinstance(shown.data, Table)
    ground = next((x for x in project.lineage(shown.id)[::-1] if project.grid(x.id)), None)
    if ground and (styled := project.styled(ground.id, "relief" if faint else style)):
        yield DrawnRow(styled, ground.title, layer=ground.id, is_shown=ground is shown, faint=faint)
        stacked = any(
            (row.layer, row.style, row.visible) == (shown.id, "contours", True)
            for row in project.stack
        )
        if ground is shown and shown.contours is not None and style != "raw" and not stacked:
            contours = Contours(styled.grid, shown.contours or None)
            yield DrawnRow(contours, shown.title, layer=shown.id)


def _content(project: Project, row: StackRow, shown: Layer) -> Content | None:
    if row.overlay:
        return Features(row.overlay.features, overlay=True)
    if row.layer is None:
        features = project.features_in(row.set_name)
        return Features(features) if features else None
    layer = project[row.layer]
    if layer.data.extent is None:
        return None
    match layer.data:
        case Picture():
            return layer.data
        case FeatureSet():
            return Features(features_within(layer.data, layer.ranges), overlay=True)
        case Table():
            # Stations over another layer are plain dots, but solutions keep their colours.
            coloured = layer is shown or project.source_grid(layer.id) is not None
            column = value_column(layer.data, layer.column) if coloured else None
            sizes = layer.size_column
            if layer.drawn_as != "dots":
                column = value_column(layer.data, layer.column)
            return Points(
                layer.data, column, layer.look, layer.title, sizes, layer.ranges, layer.drawn_as
            )
    if row.style != "contours":
        return project.styled(layer.id, row.style)
    grid = project.grid(layer.id)
    return Contours(grid, row.interval or None) if grid else None


def features_within(traced: FeatureSet, ranges: Iterable[ColumnRange]) -> tuple[Feature, ...]:
    """The features whose attributes lie within all the ranges."""
    if not traced.numbers:
        return traced.features
    return tuple(compress(traced.features, within(traced.numbers, ranges)))


def row_title(project: Project, row: StackRow) -> str:
    """The name of the layer, set or file in a row."""
    if row.layer is not None:
        return project[row.layer].title
    return row.overlay.name if row.overlay else row.set_name or "The panel's layer"


def first_row(project: Project, layer: int, style: RowStyle = "shaded") -> StackRow:
    """A layer's row as it is first added, so that it does not hide what lies beneath."""
    row = StackRow(layer, style=style)
    if style == "relief":
        return replace(row, blend="multiply")
    return replace(row, opacity=_SEE_THROUGH) if _height(project, row) == 0 else row


def _height(project: Project, row: StackRow) -> int:
    """Images go at the bottom, then contours, then points and lines, and the interpretation."""
    if row.set_name:
        return 3
    data = None if row.layer is None else project[row.layer].data
    return 2 if row.overlay or isinstance(data, Table | FeatureSet) else row.style == "contours"


def with_row(project: Project, row: StackRow) -> Project:
    """With one more row, above all of its own sort."""
    stack, height = project.stack, _height(project, row)
    at = 1 + max(at for at, each in enumerate(stack) if _height(project, each) <= height)
    return replace(project, stack=(*stack[:at], row, *stack[at:]))


def with_row_changed(project: Project, index: int, **changes: Any) -> Project:
    """With some of a row's fields changed."""
    stack = list(project.stack)
    stack[index] = replace(stack[index], **changes)
    return replace(project, stack=tuple(stack))


def with_row_moved(project: Project, index: int, to: int) -> Project:
    """With a row at another place in the order."""
    stack = list(project.stack)
    stack.insert(to, stack.pop(index))
    return replace(project, stack=tuple(stack))


def without_row(project: Project, index: int) -> Project:
    """Without a row. A layer stays in the project, but a set's features go with it."""
    stack, features = list(project.stack), project.features
    if name := stack.pop(index).set_name:
        features = tuple(feature for feature in features if feature.set_name != name)
    return replace(project, stack=tuple(stack), features=features)


def with_layer_ticked(project: Project, layer: int, ticked: bool) -> Project:
    """With a layer drawn over every map, or not. Its row keeps its place and its opacity."""
    if not any(row.layer == layer for row in project.stack):
        return with_row(project, first_row(project, layer)) if ticked else project
    rows = (replace(row, visible=ticked) if row.layer == layer else row for row in project.stack)
    return replace(project, stack=tuple(rows))
