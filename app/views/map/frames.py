"""One frame of a map: what is asked for, and its images, made from what the last one left."""

from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtGui import QImage

from app.views.map.overlays import PIXELS_PER_MM, Overlays, render_overlays
from app.views.map.painting import image_drawn
from geocore.core.grid import Grid
from geocore.render.blending import FlatStack
from geocore.render.look import StyledGrid, Sun
from geocore.render.points import Points
from geocore.render.scene import Viewport, channels, key_colouring
from geocore.render.stack import DrawnRow, keyed_content, shown_grid, split_rows
from geocore.render.stack_scene import StackScene
from geocore.render.stretch import Colouring, colouring, faded

_DRAFTED_FROM = 500_000  # Pixels.


@dataclass(frozen=True)
class MapRequest:
    """All that decides a map's pixels: the stack's `rows`, from back to front, and the view.

    The nodes of the grid `values` are written out. `ratio` is the screen's device pixel ratio.
    """

    rows: tuple[DrawnRow, ...]
    values: Grid | None
    sun: Sun
    crs: str | None
    viewport: Viewport
    ratio: float

    @property
    def picture(self) -> StyledGrid | None:
        """The grid that the map is of, or lies on."""
        return shown_grid(self.rows)

    @property
    def overlays(self) -> Overlays:
        """The lines, dots and numbers that lie over every image."""
        return Overlays(split_rows(self.rows)[1], self.values)


@dataclass(frozen=True)
class RenderedMap:
    """A finished request, with the parts that the next one may use again.

    `key` has one colouring for a colour bar, three for a ternary image, or none. A draft's `scene`
    may be that of an earlier request.
    """

    request: MapRequest
    scene: StackScene | None
    image: QImage | None
    overlays: QImage | None
    key: tuple[Colouring, ...]
    is_draft: bool = False


def render_map(
    request: MapRequest, last: RenderedMap | None, *, hasty: bool = False
) -> RenderedMap:
    """Make a frame from what can be kept of the last. A new sun costs one pass over the pixels.

    If `hasty`, a large frame that would cost more than that is a draft, with fewer pixels.
    """
    if last and last.request.crs != request.crs:
        last = None
    scene, image, is_draft = _scene_and_image(request, last, hasty)
    drawn_before = last and (last.request.viewport, last.request.overlays)
    if last and drawn_before == (request.viewport, request.overlays):
        overlays = last.overlays
    else:
        overlays = render_overlays(request.overlays, request.crs, request.viewport, request.ratio)
    return RenderedMap(request, scene, image, overlays, _key(request), is_draft)


def _scene_and_image(
    request: MapRequest, last: RenderedMap | None, hasty: bool
) -> tuple[StackScene | None, QImage | None, bool]:
    viewport, sun = request.viewport, request.sun
    rows = tuple(replace(row, name="") for row in split_rows(request.rows)[0])
    if not rows:
        return None, None, False
    hasty = hasty and viewport.width * viewport.height > _DRAFTED_FROM
    scene = last.scene if last else None
    if last and scene and (scene.rows, scene.viewport) == (rows, viewport):
        flat = scene.flat
        if not last.is_draft and not (flat.needs_sun and last.request.sun != sun):
            return scene, last.image, False
        is_draft = hasty and len(flat.rows) > 1
        return scene, _lit(flat.draft if is_draft else flat, sun), is_draft
    if hasty and scene and (draft := scene.draft(rows, viewport)):
        return scene, _lit(draft, sun), True
    scene = StackScene.of(rows, viewport, request.crs, PIXELS_PER_MM * request.ratio, scene)
    return scene, _lit(scene.flat, sun), False


def _lit(flat: FlatStack, sun: Sun) -> QImage:
    return image_drawn(flat.viewport.width, flat.viewport.height, partial(flat.lit, sun))


def _key(request: MapRequest) -> tuple[Colouring, ...]:
    keyed = keyed_content(request.rows)
    if isinstance(keyed, Points):
        return (colouring(keyed.table.numbers(keyed.column or ""), keyed.look),)
    if keyed and (key := key_colouring(keyed)):
        return (faded(key, next(row.opacity for row in request.rows if row.content is keyed)),)
    return tuple(stretch for _, stretch in channels(keyed)) if keyed else ()
