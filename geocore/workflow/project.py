"""The project: every layer, how it was made and how it looks. A change gives a new project."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from geocore.core.data import Data
from geocore.core.feature import Feature
from geocore.core.grid import Grid
from geocore.core.operation import OPERATIONS, caption_of
from geocore.core.progress import Notice
from geocore.core.step import Step
from geocore.render.look import ColumnRange, DrawnAs, Look, Style, StyledGrid, Sun
from geocore.workflow.page_layout import PageLayout
from geocore.workflow.stack_row import FIRST_SET, Overlay, StackRow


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
    `relief` names the layer that lights it. A ternary image names its layers in `red` and
    `green_blue`, and shares the red one's data.
    `contours` is their interval, or 0 for one that suits. A table is coloured by `column`.
    `stated` names the parts of its source's Survey that were first typed in its step. `warnings`
    are those of its reading or its last computing, and `problem` says why it has not followed a
    change of its inputs. `automatic_name` is kept up to date by the project. A `draft` is still
    moved by the view that made it. A grid takes the colour scale of the layer `scale_of`. Points
    are sized by `size_column`. Points and traced lines are drawn within `ranges`. A table is
    `drawn_as` dots or lines, and the columns `plotted` along its lines are those that were ticked.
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
    stated: tuple[str, ...] = ()
    warnings: tuple[Notice, ...] = ()
    problem: str = ""
    red: int | None = None
    automatic_name: str = ""
    draft: bool = False
    scale_of: int | None = None
    size_column: str = ""
    ranges: tuple[ColumnRange, ...] = ()
    drawn_as: DrawnAs = "dots"
    plotted: tuple[str, ...] = ()

    @property
    def title(self) -> str:
        """The name given to it, or else what it is."""
        if self.name or self.automatic_name:
            return self.name or self.automatic_name
        return caption_of(self.data.steps[-1]) if self.step and self.data.steps else self.data.name

    @property
    def inputs(self) -> set[int]:
        """The layers that it is computed from."""
        if self.step is None or self.parent is None:
            return set(self.channels)
        return {self.parent, *links_of(self.step)}

    @property
    def channels(self) -> tuple[int, ...]:
        """The layers that are its red, green and blue, if it follows three."""
        return (self.red, *self.green_blue) if self.red and self.green_blue else ()


@dataclass(frozen=True)
class Profile:
    """The line of the profile, which may bend, and the `layers` ticked for it, if any have been."""

    vertices: tuple[tuple[float, float], ...]
    crs: str | None = None
    layers: tuple[int, ...] | None = None

    @property
    def line(self) -> Feature:
        """Its line, to place on any map."""
        return Feature("line", self.vertices, "Profile", self.crs)


@dataclass(frozen=True)
class Project:
    """Layers in the order of their making, the one sun, and what is drawn over them.

    The `stack` runs from back to front. It always has one row for the shown layer and one for each
    set of `features`, and none for a layer that has gone.
    """

    layers: tuple[Layer, ...] = ()
    sun: Sun = field(default_factory=Sun)
    features: tuple[Feature, ...] = ()
    stack: tuple[StackRow, ...] = ()
    profile: Profile | None = None
    layouts: tuple[PageLayout, ...] = ()

    def __post_init__(self) -> None:
        sets = dict.fromkeys(feature.set_name for feature in self.features)
        if "" in sets:
            features = tuple(replace(f, set_name=f.set_name or FIRST_SET) for f in self.features)
            object.__setattr__(self, "features", features)
        stack = [row for row in self.stack if row.layer is None or self.get(row.layer)]
        if not any(row.is_shown_layer for row in stack):
            stack.insert(0, StackRow())
        names = dict.fromkeys(name or FIRST_SET for name in sets)
        stack += [StackRow(set_name=name) for name in names if name not in self.set_names]
        if stack != list(self.stack):
            object.__setattr__(self, "stack", tuple(stack))

    @property
    def set_names(self) -> list[str]:
        """The sets of the interpretation, from back to front. Some may be empty."""
        return [row.set_name for row in self.stack if row.set_name]

    def features_in(self, set_name: str) -> tuple[Feature, ...]:
        """The features of one set."""
        return tuple(feature for feature in self.features if feature.set_name == set_name)

    @property
    def overlays(self) -> tuple[Overlay, ...]:
        """The vector files that are ticked in the stack."""
        return tuple(row.overlay for row in self.stack if row.overlay and row.visible)

    @property
    def stacked(self) -> set[int]:
        """The layers that are ticked in the stack."""
        return {row.layer for row in self.stack if row.layer is not None and row.visible}

    def __getitem__(self, id: int) -> Layer:
        return self._by_id[id]

    @cached_property
    def _by_id(self) -> dict[int | None, Layer]:
        return {layer.id: layer for layer in self.layers}

    def get(self, id: int | None) -> Layer | None:
        """The layer with that id, if it is still there."""
        return self._by_id.get(id)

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
        """The layers that are grids of values, and no ternary images, in the tree's order."""
        return [layer for layer in self.tree() if self.grid(layer.id) and not layer.green_blue]

    def lineage(self, id: int) -> list[Layer]:
        """A layer and its ancestors, the one read from a file first."""
        layer = self[id]
        return [layer] if layer.parent is None else [*self.lineage(layer.parent), layer]

    def full_title(self, id: int) -> str:
        """A title that tells a layer from its namesakes from other surveys."""
        root, *derived = self.lineage(id)
        several = sum(x.parent is None and not x.channels for x in self.layers) > 1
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
        owner = self.colour_owner(id)
        scale = None if owner is layer else self.grid(owner.id)
        return StyledGrid(grid, owner.look, style, self.grid(layer.relief), ternary, scale)

    def colour_owner(self, id: int) -> Layer:
        """The layer whose colour scale this one has: itself, unless it shares one in its unit."""
        grid, other = self.grid(id), self.grid(self[id].scale_of)
        return (
            self[self[id].scale_of or id]
            if grid and other and grid.unit == other.unit
            else self[id]
        )

    def adding(self, layer: Layer) -> "Project":
        """With one more layer."""
        return replace(self, layers=(*self.layers, layer))._with_names_followed()

    def changing(self, id: int, **changes: Any) -> "Project":
        """With some of a layer's fields changed."""
        layers = (replace(x, **changes) if x.id == id else x for x in self.layers)
        return replace(self, layers=tuple(layers))._with_names_followed()

    def _with_names_followed(self) -> "Project":
        for layer in self.layers:
            if layer.automatic_name and (name := self.name_for(layer)) != layer.automatic_name:
                return self.changing(layer.id, automatic_name=name)
        return self

    def name_for(self, layer: Layer) -> str:
        """A name for a layer that compares its parent with another, from their titles."""
        assert layer.step is not None
        asked, parent = layer.step.parameters, self.get(layer.parent)
        links = {name: v.layer for name, v in asked.items() if isinstance(v, Link)}
        # A caption takes its operand for a path, and a title may have a slash in it.
        caption = caption_of(Step(layer.step.operation, {**asked, **dict.fromkeys(links, "\t\a")}))
        if parent is None or len(links) != 1 or (other := self.get(*links.values())) is None:
            return caption
        return f"{parent.title} {caption[0].lower()}{caption[1:]}".replace("\t\a", other.title)

    def without(self, id: int) -> "Project":
        """Without a layer and all that is computed from it."""
        gone = {id, *(layer.id for layer in self.dependants(id))}
        kept = (
            replace(
                layer,
                relief=None if layer.relief in gone else layer.relief,
                scale_of=None if layer.scale_of in gone else layer.scale_of,
                green_blue=None if gone & set(layer.green_blue or ()) else layer.green_blue,
            )
            for layer in self.layers
            if layer.id not in gone
        )
        profile = self.profile
        if profile and gone & set(ticked := profile.layers or ()):
            profile = replace(profile, layers=tuple(x for x in ticked if x not in gone) or None)
        pages = (layout.without(gone) for layout in self.layouts)
        layouts = tuple(layout for layout in pages if layout.layers)
        return replace(self, layers=tuple(kept), profile=profile, layouts=layouts)
