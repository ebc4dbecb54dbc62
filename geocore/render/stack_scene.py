"""A stack's pixels in one view, kept so that a change to one row costs only that row."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from geocore.render.blending import DRAFT_EVERY, FlatStack, flattened
from geocore.render.look import StyledGrid
from geocore.render.scene import Scene, key_colouring, prepare
from geocore.render.stack import Content, DrawnRow, scene_of
from geocore.render.stretch import Colouring
from geocore.render.viewport import Viewport


@dataclass(frozen=True, eq=False)
class StackScene:
    """Some `rows`, the unlit `scenes` of each, and those blended as far as the sun allows."""

    rows: tuple[DrawnRow, ...]
    viewport: Viewport
    scenes: tuple[Scene, ...]
    flat: FlatStack

    @classmethod
    def of(
        cls,
        rows: tuple[DrawnRow, ...],
        viewport: Viewport,
        crs: str | None,
        pixels_per_mm: float,
        earlier: "StackScene | None" = None,
    ) -> "StackScene":
        """Prepare rows for a view, with what can be kept from an `earlier` one in that system."""

        def scene_for(content: Content) -> Scene:
            kept, key = earlier._kept(content) if earlier else (None, None)
            if kept and kept.viewport == viewport:
                return kept.recoloured(key) if key else kept
            if isinstance(content, StyledGrid):
                panned = None if key else kept
                return prepare(content, viewport, crs, keep_values=True, panned=panned)
            return scene_of(content, viewport, crs, pixels_per_mm)

        scenes = tuple(scene_for(row.content) for row in rows)
        return cls(rows, viewport, scenes, _flat(rows, scenes))

    def draft(self, rows: Sequence[DrawnRow], viewport: Viewport) -> FlatStack | None:
        """Rows with fewer pixels, if they differ from these only in colours, order and blending."""
        if viewport != self.viewport:
            return None
        scenes = []
        for row in rows:
            kept, key = self._kept(row.content)
            if kept is None:
                return None
            thin = kept.thinned(DRAFT_EVERY)
            scenes.append(thin.recoloured(key) if key else thin)
        return _flat(rows, scenes)

    def _kept(self, content: Content) -> tuple[Scene | None, Colouring | None]:
        """A scene that will serve for some content, and the colours to give it if they differ."""
        held = [(row.content, scene) for row, scene in zip(self.rows, self.scenes, strict=True)]
        for before, scene in held:
            if before == content:
                return scene, None
        for before, scene in held:
            if isinstance(before, StyledGrid) and isinstance(content, StyledGrid):
                alike = replace(before, look=content.look, scale=content.scale) == content
                if alike and (key := key_colouring(content)):
                    return scene, key
        return None, None


def _flat(rows: Sequence[DrawnRow], scenes: Sequence[Scene]) -> FlatStack:
    laid = [row.laid(scene) for row, scene in zip(rows, scenes, strict=True)]
    return flattened(laid, scenes[0].viewport)
