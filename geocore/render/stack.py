"""A stack of layers as it is drawn, and its pixels, for screen and paper.

`geocore.workflow.stack.drawn_rows` gives a project's rows, from back to front. `split_rows` parts
those that must be pixels from the lines and dots on top, which a page can keep as vectors, and
`compose` gives the pixels of any rows.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geocore.core.picture import Picture
from geocore.render.blending import Blend, SceneRow, flattened
from geocore.render.look import StyledGrid, Sun
from geocore.render.pictures import picture_pixels
from geocore.render.points import Points
from geocore.render.scene import Scene, prepare
from geocore.render.vector_rows import Contours, Features, Vectors, rasterised
from geocore.render.viewport import Viewport

__all__ = ["Blend", "Content", "Contours", "DrawnRow", "Features", "compose", "split_rows"]

_FAINT = 0.55  # The opacity of a faint relief.

Content = StyledGrid | Picture | Vectors


@dataclass(frozen=True)
class DrawnRow:
    """One row of a stack: its `content`, and how that is laid on the rows beneath.

    `name` is for a legend, and `layer` is the id of the project's layer, if it comes from one.
    `is_shown` marks the layer that the panel or the page is of. A `faint` relief is only the ground
    under some points.
    """

    content: Content
    name: str = ""
    opacity: float = 1.0
    blend: Blend = "normal"
    layer: int | None = None
    is_shown: bool = False
    faint: bool = False

    @property
    def is_raster(self) -> bool:
        """Whether it is a grid's colours or a picture, and not lines or dots."""
        return isinstance(self.content, StyledGrid | Picture)

    def laid(self, scene: Scene) -> SceneRow:
        """Its pixels in one view, ready to be blended."""
        return SceneRow(scene, self.opacity * (_FAINT if self.faint else 1), self.blend, self.faint)


def split_rows(rows: Sequence[DrawnRow]) -> tuple[tuple[DrawnRow, ...], tuple[DrawnRow, ...]]:
    """The rows that must be composed as pixels, and the lines and dots that lie over them all.

    The latter have the normal blend, but may have an opacity.
    """
    mixing = (at + 1 for at, row in enumerate(rows) if row.is_raster or row.blend != "normal")
    count = max(mixing, default=0)
    return tuple(rows[:count]), tuple(rows[count:])


def compose(
    rows: Sequence[DrawnRow],
    viewport: Viewport,
    crs: str | None,
    sun: Sun,
    pixels_per_mm: float = 96 / 25.4,
) -> np.ndarray:
    """The rows, from back to front, as RGBA bytes whose row 0 is the southern one.

    They are blended on white paper, so a pixel is opaque, or all zero where nothing lies. The view
    is in the system `crs`, and a row in another is reprojected. Bands of a view, from
    `Viewport.rows`, join without a seam. `pixels_per_mm` sizes lines and dots, which get no labels.
    """
    laid = [row.laid(scene_of(row.content, viewport, crs, pixels_per_mm)) for row in rows]
    return flattened(laid, viewport).lit(sun)


def scene_of(content: Content, viewport: Viewport, crs: str | None, pixels_per_mm: float) -> Scene:
    """One row's pixels before they are lit or blended."""
    if isinstance(content, StyledGrid):
        return prepare(content, viewport, crs)
    if isinstance(content, Picture):
        return Scene(viewport, picture_pixels(content, viewport, crs), translucent=True)
    return Scene(viewport, rasterised(content, viewport, crs, pixels_per_mm), translucent=True)


def _foremost_first(rows: Sequence[DrawnRow]) -> list[DrawnRow]:
    return sorted(rows, key=lambda row: (row.is_shown, row.is_raster))[::-1]


def shown_grid(rows: Sequence[DrawnRow]) -> StyledGrid | None:
    """The grid that a map is of, or lies on: the shown layer's, or else the uppermost."""
    contents = (row.content for row in _foremost_first(rows))
    return next((content for content in contents if isinstance(content, StyledGrid)), None)


def keyed_content(rows: Sequence[DrawnRow]) -> StyledGrid | Points | None:
    """What a lone colour bar explains: the shown layer's colours, or else the uppermost."""
    for row in _foremost_first(rows):
        if isinstance(row.content, StyledGrid) and row.content.style != "relief":
            return row.content
        if (
            isinstance(row.content, Points)
            and row.content.column
            and row.content.drawn_as == "dots"
        ):
            return row.content
    return None
