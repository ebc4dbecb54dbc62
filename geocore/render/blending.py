"""Laying the rows of a stack on one another, so that a new sun costs little more than for one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from geocore.core.executors import strips, thread_map
from geocore.render.look import Sun
from geocore.render.scene import OPACITY, Scene
from geocore.render.viewport import Viewport

Blend = Literal["normal", "multiply", "screen", "overlay", "darken", "lighten"]

DRAFT_EVERY = 4
"""A draft has one in so many pixels each way."""

_PILLOW_NAMES = {"darken": "darker", "lighten": "lighter"}
# With these, what shows is a linear function of what lies beneath.
_LINEAR = ("normal", "multiply", "screen")


@dataclass(frozen=True)
class SceneRow:
    """A row's pixels in one view, with its opacity and blend."""

    scene: Scene
    opacity: float = 1.0
    blend: Blend = "normal"
    faint: bool = False

    def lit(self, sun: Sun, out: np.ndarray | None = None) -> np.ndarray:
        """Its own pixels under a sun."""
        return self.scene.lit(sun.faint if self.faint else sun, out)


@dataclass(frozen=True, eq=False)
class FlatStack:
    """Rows of which all that the sun does not change has been blended already."""

    rows: tuple[SceneRow, ...]

    @property
    def viewport(self) -> Viewport:
        """The view that its pixels are of."""
        return self.rows[0].scene.viewport

    @property
    def needs_sun(self) -> bool:
        """Whether the sun makes any difference."""
        return any(row.scene.needs_sun for row in self.rows)

    @cached_property
    def draft(self) -> "FlatStack":
        """The same with fewer pixels, for while the sun is dragged over several lit rows."""
        rows = (replace(row, scene=row.scene.thinned(DRAFT_EVERY)) for row in self.rows)
        return FlatStack(tuple(rows))

    def lit(self, sun: Sun, out: np.ndarray | None = None) -> np.ndarray:
        """RGBA bytes in rows from the south: opaque, or all zero where nothing lies."""
        if _is_plain(self.rows):
            return self.rows[0].lit(sun, out)
        pixels = [row.lit(sun) if row.scene.needs_sun else row.scene.colours for row in self.rows]
        return _blended(self.rows, pixels, out)


def _is_plain(rows: Sequence[SceneRow]) -> bool:
    first, *others = rows
    solid = first.opacity == 1 and not first.scene.translucent
    return solid and not others and first.blend in ("normal", "multiply", "darken")


def flattened(rows: Sequence[SceneRow], viewport: Viewport) -> FlatStack:
    """Blend, once for a view, whatever can be blended before the sun is known."""
    if not rows:
        nothing = np.zeros((viewport.height, viewport.width, 4), np.uint8)
        return FlatStack((SceneRow(Scene(viewport, nothing)),))
    first = next((at for at, row in enumerate(rows) if row.scene.needs_sun), len(rows))
    beneath, above = rows[:first], rows[first:]
    if beneath and not _is_plain(beneath):
        ground = _blended(beneath, [row.scene.colours for row in beneath])
        rows, first = [SceneRow(Scene(viewport, ground)), *above], 1
    if _is_plain(rows) or not _follows_one_light(above):
        return FlatStack(tuple(rows))
    # Each pixel lies between its colours in full shade and in full light.
    pixels, lit = [row.scene.colours for row in rows], rows[first]
    bright = _blended(rows, pixels)
    pixels[first] = (pixels[first].view(np.uint32) & OPACITY).view(np.uint8)
    dark = _blended(rows, pixels)
    np.maximum(bright, dark, out=bright)
    bright -= dark
    scene = Scene(viewport, bright, lit.scene.slopes, lit.scene.grey, floor=dark)
    return FlatStack((SceneRow(scene, faint=lit.faint),))


def _follows_one_light(rows: Sequence[SceneRow]) -> bool:
    """Whether the first row alone is lit, and what shows is linear in its brightness."""
    lit, *above = rows
    linear = lit.blend in (*_LINEAR, "overlay")
    return linear and all(row.blend in _LINEAR and not row.scene.needs_sun for row in above)


def _blended(
    rows: Sequence[SceneRow], pixels: Sequence[np.ndarray], out: np.ndarray | None = None
) -> np.ndarray:
    from PIL import Image, ImageChops

    image = np.empty_like(pixels[0]) if out is None else out
    height, width = image.shape[:2]
    shares = [np.rint(np.arange(256) * row.opacity).astype(int).tolist() for row in rows]

    def blend(band: slice) -> None:
        paper = Image.new("RGBA", (width, band.stop - band.start), "white")
        covered = np.zeros((paper.height, width), np.uint32)
        for row, colours, share in zip(rows, pixels, shares, strict=True):
            ink = Image.fromarray(colours[band])
            mask = ink if row.opacity == 1 else ink.getchannel("A").point(share)
            if row.blend != "normal":
                ink = getattr(ImageChops, _PILLOW_NAMES.get(row.blend, row.blend))(paper, ink)
            paper.paste(ink, mask=mask)
            covered |= colours[band].view(np.uint32)[..., 0]
        opaque = np.asarray(paper).view(np.uint32)[..., 0] | OPACITY
        np.multiply(opaque, covered & OPACITY != 0, out=image[band].view(np.uint32)[..., 0])

    thread_map(blend, strips(height, width, 2**17))
    return image
