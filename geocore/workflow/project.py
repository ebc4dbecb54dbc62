"""The project: every layer, how it was made and how it looks. A change gives a new project."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from geocore.core.data import Data
from geocore.core.feature import Feature
from geocore.core.grid import Grid
from geocore.core.operation import OPERATIONS, caption_of
from geocore.core.progress import Notice
from geocore.core.step import Step
from geocore.render.look import Look, Style, StyledGrid, Sun


@dataclass(frozen=True)
class Link:
    """A parameter's value that stands for another layer."""

    layer: int


def links_of(step: Step) -> Iterator[int]:
    """The layers that a step's parameters name."""
    for value in step.parameters.values():
        for item in value if isinstance(value, list | tuple) else [value]:
            if isinstance(item, Link):
                yield item.layer


@dataclass(frozen=True)
class Layer:
    """A value in the project: read from the file `origin`, or made from `parent` by `step`.

    `step` is what was asked for, so a parameter left automatic is chosen afresh at each computing.
    `relief` and `green_blue` name the layers that light it and that make it a ternary image.
    `contours` is their interval, or 0 for one that suits. A table is coloured by `column`, and
    drawn over every map while it is `pinned`. `stated` names the parts of its source's Survey that
    were first typed in its step. `warnings` are those of its reading or its last computing, and
    `problem` says why it has not followed a change of its inputs.
    """

    id: int
    data: Data
    parent: int | None = None
    step: Step | None = None
    origin: str = ""
    name: str = ""
    look: Look = field(default_factory=Look)
    relief: int | None = None
    green_blue: tuple[int, int] | None = None
    contours: float | None = None
    column: str = ""
    pinned: bool = False
    stated: tuple[str, ...] = ()
    warnings: tuple[Notice, ...] = ()
    problem: str = ""

    @property
    def title(self) -> str:
        """The name given to it, or else what it is."""
        if self.name:
            return self.name
        return caption_of(self.data.steps[-1]) if self.step and self.data.steps else self.data.name

    @property
    def inputs(self) -> set[int]:
        """The layers that it is computed from."""
        if self.step is None or self.parent is None:
            return set()
        return {self.parent, *links_of(self.step)}


@dataclass(frozen=True, eq=False)
class Overlay:
    """The features of a vector file, laid over the maps."""

    name: str
    features: tuple[Feature, ...]


@dataclass(frozen=True)
class Project:
    """Layers in the order of their making, the one sun, and what is drawn or laid over them."""

    layers: tuple[Layer, ...] = ()
    sun: Sun = field(default_factory=Sun)
    features: tuple[Feature, ...] = ()
    overlays: tuple[Overlay, ...] = ()

    def __getitem__(self, id: int) -> Layer:
        return {layer.id: layer for layer in self.layers}[id]

    def get(self, id: int | None) -> Layer | None:
        """The layer with that id, if it is still there."""
        return next((layer for layer in self.layers if layer.id == id), None)

    def grid(self, id: int | None) -> Grid | None:
        """The layer's data, if it is there and is a grid."""
        layer = self.get(id)
        return layer.data if layer and isinstance(layer.data, Grid) else None

    def tree(self, parent: int | None = None) -> Iterator[Layer]:
        """The layers under `parent`, each followed by those made from it."""
        for layer in self.layers:
            if layer.parent == parent:
                yield layer
                yield from self.tree(layer.id)

    def grids(self) -> list[Layer]:
        """The layers that are grids, in the tree's order."""
        return [layer for layer in self.tree() if isinstance(layer.data, Grid)]

    def lineage(self, id: int) -> list[Layer]:
        """A layer and its ancestors, the one read from a file first."""
        layer = self[id]
        return [layer] if layer.parent is None else [*self.lineage(layer.parent), layer]

    def full_title(self, id: int) -> str:
        """A title that tells a layer from its namesakes from other surveys."""
        root, *derived = self.lineage(id)
        several = sum(layer.parent is None for layer in self.layers) > 1
        named = [root, *derived] if several or not derived else derived
        return " › ".join(layer.title for layer in named)

    def source_grid(self, id: int) -> Layer | None:
        """The first grid in a layer's lineage that lies in the same coordinate system."""
        grids = [(layer, grid) for layer in self.lineage(id) if (grid := self.grid(layer.id))]
        return next((layer for layer, grid in grids if grid.crs == grids[-1][1].crs), None)

    def dependants(self, id: int) -> list[Layer]:
        """All that is computed from a layer, each after its own inputs."""
        reached = {id}
        while more := {x.id for x in self.layers if x.inputs & reached} - reached:
            reached |= more
        waiting = [layer for layer in self.layers if layer.id in reached - {id}]
        ordered: list[Layer] = []
        while waiting:
            undone = {layer.id for layer in waiting}
            ordered.append(next(layer for layer in waiting if not layer.inputs & undone))
            waiting.remove(ordered[-1])
        return ordered

    def needed_for(self, ids: Iterable[int]) -> set[int]:
        """These layers, and all that they are computed from."""
        needed = set(ids)
        while more := {id for x in self.layers if x.id in needed for id in x.inputs} - needed:
            needed |= more
        return needed

    def held_up_by(self, id: int) -> Layer | None:
        """The layer whose `problem` leaves this one out of date, which may be itself."""
        needed = self.needed_for([id])
        behind = [layer for layer in self.layers if layer.problem and layer.id in needed]
        ids = {layer.id for layer in behind}
        return next((x for x in behind if self.needed_for([x.id]) & ids == {x.id}), None)

    def styled(self, id: int, style: Style) -> StyledGrid | None:
        """How a layer is drawn, if it is a grid."""
        layer, grid = self[id], self.grid(id)
        if grid is None:
            return None
        green, blue = map(self.grid, layer.green_blue or (None, None))
        ternary = (green, blue) if green and blue else None
        # The relief of a count rate is only its noise, and a reflectance is lit already.
        declared = OPERATIONS.get(layer.step.operation) if layer.step else None
        flat = ternary or (declared and declared.colours and not declared.colours.lit)
        if flat and style == "shaded" and layer.relief is None:
            style = "colour"
        return StyledGrid(grid, layer.look, style, self.grid(layer.relief), ternary)

    def adding(self, layer: Layer) -> "Project":
        """With one more layer."""
        return replace(self, layers=(*self.layers, layer))

    def changing(self, id: int, **changes: Any) -> "Project":
        """With some of a layer's fields changed."""
        layers = (replace(x, **changes) if x.id == id else x for x in self.layers)
        return replace(self, layers=tuple(layers))

    def without(self, id: int) -> "Project":
        """Without a layer and all that is computed from it."""
        gone = {id, *(layer.id for layer in self.dependants(id))}
        kept = (
            replace(
                layer,
                relief=None if layer.relief in gone else layer.relief,
                green_blue=None if gone & set(layer.green_blue or ()) else layer.green_blue,
            )
            for layer in self.layers
            if layer.id not in gone
        )
        return replace(self, layers=tuple(kept))
