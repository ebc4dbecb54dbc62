"""A styled grid as pixels: coloured once for each view, then lit again for each sun."""

from dataclasses import dataclass, replace

import numpy as np

from geocore.core.executors import strips, thread_map
from geocore.core.grid import Grid
from geocore.render.look import Look, StyledGrid, Sun
from geocore.render.shading import reflectance
from geocore.render.stretch import Colouring, colouring
from geocore.render.viewport import Sampler, Tile, Viewport

__all__ = ["Scene", "Viewport", "channels", "key_colouring", "prepare"]

OPACITY = np.array([0, 0, 0, 255], np.uint8).view(np.uint32)[0]
_ALTERNATE = np.uint32(0x00FF00FF)


@dataclass(frozen=True, eq=False)
class Scene:
    """The unlit RGBA `colours` of a view and, if it is shaded, its slopes east and north.

    With the `values` at its pixels, it can be coloured again without the grid. A blended stack has
    a `floor`, which no shade darkens, and its `colours` are what full light adds. Pixels are opaque
    or clear, unless it is `translucent`.
    """

    viewport: Viewport
    colours: np.ndarray
    slopes: np.ndarray | None = None
    grey: bool = False
    values: np.ndarray | None = None
    floor: np.ndarray | None = None
    translucent: bool = False

    @property
    def needs_sun(self) -> bool:
        """Whether the sun makes any difference."""
        return self.slopes is not None

    def thinned(self, every: int) -> "Scene":
        """The same view from one in `every` pixels each way."""
        some = np.s_[::every, ::every]
        colours = np.ascontiguousarray(self.colours.view(np.uint32)[some]).view(np.uint8)
        return replace(
            self,
            viewport=replace(self.viewport, width=colours.shape[1], height=colours.shape[0]),
            colours=colours,
            slopes=None if self.slopes is None else self.slopes[:, *some],
            values=None if self.values is None else self.values[some],
            floor=None if self.floor is None else self.floor[some],
        )

    def recoloured(self, key: Colouring) -> "Scene":
        """The same view in other colours."""
        values = self.values
        assert values is not None
        colours = np.empty((*values.shape, 4), np.uint8)

        def paint(rows: slice) -> None:
            colours[rows] = key.rgba(values[rows])

        thread_map(paint, strips(len(values), values.shape[1], 2**17))
        return replace(self, colours=colours)

    def lit(self, sun: Sun, out: np.ndarray | None = None) -> np.ndarray:
        """RGBA bytes in rows from the south. Nulls are all zero, so it is also premultiplied.

        Brightness is ((1 + reflectance) / 2)², which is close to the reflectance on lit slopes and
        still shows the form of those that face away.
        """
        image = np.empty_like(self.colours) if out is None else out
        if (slopes := self.slopes) is None:
            image[:] = self.colours
            return image
        blend = 1.0 if self.grey else min(max(float(sun.blend), 0.0), 1.0)
        unlit, lit = self.colours.view(np.uint32)[..., 0], image.view(np.uint32)[..., 0]
        for rows in strips(self.viewport.height, self.viewport.width, 2**16):
            light = reflectance(slopes[0, rows], slopes[1, rows], sun)
            light += 1
            light *= light
            light *= 64 * blend
            light += 256 * (1 - blend) + 0.5
            _dim(unlit[rows], light.astype(np.int32).view(np.uint32), lit[rows])
            if self.floor is not None:
                lit[rows] += self.floor.view(np.uint32)[rows, :, 0]
        return image


def _dim(pixels: np.ndarray, brightness: np.ndarray, out: np.ndarray) -> None:
    """Multiply packed pixels by `brightness` / 256, two channels at a time, keeping opacity."""
    even = pixels & _ALTERNATE
    even *= brightness
    even >>= 8
    even &= _ALTERNATE
    odd = pixels >> 8
    odd &= _ALTERNATE
    odd *= brightness
    odd &= ~_ALTERNATE
    even |= odd
    np.bitwise_or(even, pixels & OPACITY, out=out)


def key_colouring(styled: StyledGrid) -> Colouring | None:
    """What a styled grid's colour bar shows. Grey relief and ternary images have none."""
    if styled.style == "relief" or styled.green_blue:
        return None
    look = styled.look
    if styled.style == "raw":
        look = replace(look, colormap="grey", colours=(), reverse=False)
    return colouring(styled.scale or styled.grid, look)


def channels(styled: StyledGrid) -> list[tuple[Grid, Colouring]]:
    """The red, green and blue of a ternary image. Limits set by hand apply to the red alone."""
    unlimited = Look(stretch=styled.look.stretch, clip=styled.look.clip)
    others = [(grid, colouring(grid, unlimited)) for grid in styled.green_blue or ()]
    return [(styled.grid, colouring(styled.grid, styled.look)), *others]


def prepare(
    styled: StyledGrid,
    viewport: Viewport,
    crs: str | None = None,
    *,
    keep_values: bool = False,
    panned: Scene | None = None,
) -> Scene:
    """Interpolate and colour a grid at the pixels of a view, and keep its slopes there.

    The view is in the coordinates of the grid, unless `crs` names others. `panned` is a scene that
    was prepared in the same way for another view: the pixels that they share are copied from it.
    """
    crs = crs or styled.grid.crs
    shape = (viewport.height, viewport.width)
    colours = np.zeros((*shape, 4), np.uint8)
    slopes = np.zeros((2, *shape), np.float32) if styled.style in ("shaded", "relief") else None
    grey = styled.style == "relief"
    surface = styled.relief or styled.grid
    grids = [surface] if grey else [styled.grid, *(styled.green_blue or ())]
    samplers = [Sampler(grid, viewport, crs) for grid in grids]
    draped = slopes is not None and surface is not grids[0]
    under = Sampler(surface, viewport, crs) if draped else None
    key = key_colouring(styled)
    stretches = [stretch for _, stretch in channels(styled)] if key is None and not grey else []
    kept = np.empty(shape, styled.grid.values.dtype) if keep_values and key else None
    scene = Scene(viewport, colours, slopes, grey, kept)

    def paint(tile: Tile) -> None:
        patches = [patch for sampler in samplers if (patch := sampler.patch(tile))]
        if len(patches) < len(samplers) or not patches[0].shown.any():
            if kept is not None:
                kept[tile] = np.nan
            return
        if grey:
            colours.view(np.uint32)[..., 0][tile] = patches[0].shown * np.uint32(0xFFFFFFFF)
        else:
            values = [p.cells() if styled.style == "raw" else p.values() for p in patches]
            colours[tile] = key.rgba(values[0]) if key else _ternary(values, stretches)
            if kept is not None:
                kept[tile] = values[0]
        if slopes is not None and (patch := under.patch(tile) if under else patches[0]):
            slopes[0][tile], slopes[1][tile] = patch.slopes()

    shared = viewport.shared_with(panned.viewport) if panned else None
    if panned and shared:
        _copy_pixels(panned, scene, *shared)
    thread_map(paint, viewport.tiles(but=shared[0] if shared else None))
    return scene


def _copy_pixels(source: Scene, target: Scene, into: Tile, out_of: Tile) -> None:
    pairs = [(target.colours, source.colours)]
    if target.slopes is not None and source.slopes is not None:
        pairs += zip(target.slopes, source.slopes, strict=True)
    if target.values is not None and source.values is not None:
        pairs.append((target.values, source.values))
    thread_map(lambda pair: np.copyto(pair[0][into], pair[1][out_of]), pairs)


def _ternary(values: list[np.ndarray], stretches: list[Colouring]) -> np.ndarray:
    shares = [stretch.position(value) for value, stretch in zip(values, stretches, strict=True)]
    known = ~np.isnan(shares[0] + shares[1] + shares[2])
    pixels = np.empty((*known.shape, 4), np.uint8)
    for channel, share in enumerate([*shares, np.ones(1)]):
        pixels[..., channel] = np.where(known, share * 255 + 0.5, 0)
    return pixels
