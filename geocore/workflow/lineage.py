"""Computing layers from the layers that they are made of."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from geocore.core import progress
from geocore.core.data import Data
from geocore.core.errors import Cancelled, IsogamError
from geocore.core.grid import Grid
from geocore.core.operation import apply
from geocore.core.step import Step
from geocore.render.look import Look
from geocore.workflow.project import Layer, Link, Project, links_of
from geocore.workflow.recipe import StepError, write_recipe

_OWN_LOOKS = {"shade": Look("grey", "linear"), "edge_uncertainty": Look("magma", "clipped")}


def _unlinked(step: Step, stand_in: Callable[[int], Any]) -> Step:
    def value_of(value: Any) -> Any:
        if isinstance(value, list | tuple):
            return [value_of(item) for item in value]
        return stand_in(value.layer) if isinstance(value, Link) else value

    return Step(step.operation, {name: value_of(v) for name, v in step.parameters.items()})


def computed(project: Project, data: Data, step: Step) -> Data:
    """One step's result, with the layers that its parameters name."""
    return apply(_unlinked(step, lambda id: project[id].data), data)


def computed_in_chain(project: Project, data: Data, step: Step, index: int) -> Data:
    """As `computed`, but a refusal says which step it was."""
    try:
        return computed(project, data, step)
    except Cancelled:
        raise
    except IsogamError as error:
        raise StepError(index + 1, step.operation, error) from error


def chain(project: Project, data: Data, steps: Sequence[Step]) -> list[Data]:
    """Each step's result in turn."""
    results = []
    for index, step in enumerate(steps):
        with progress.part(index / len(steps), (index + 1) / len(steps)):
            data = computed_in_chain(project, data, step, index)
        results.append(data)
    return results


def with_result(project: Project, id: int, parent: int, step: Step, data: Data) -> Project:
    """The project with a new layer, in its parent's colours unless it is a kind with its own."""
    look = _OWN_LOOKS.get(step.operation) or replace(project[parent].look, low=None, high=None)
    return project.adding(Layer(id, data, parent, step, look=look))


def recomputed(project: Project, id: int, data: Data) -> dict[int, Data]:
    """The new data of a layer and of all that is computed from it."""
    results = {id: data}
    project = project.changing(id, data=data)
    dependants = project.dependants(id)
    for index, layer in enumerate(dependants):
        assert layer.parent is not None
        assert layer.step is not None
        try:
            with progress.part(index / len(dependants), (index + 1) / len(dependants)):
                results[layer.id] = computed(project, project[layer.parent].data, layer.step)
        except Cancelled:
            raise
        except IsogamError as error:
            problem = f"“{layer.title}” cannot follow this change, so nothing was changed. {error}"
            raise IsogamError(problem) from error
        project = project.changing(layer.id, data=results[layer.id])
    return results


def with_data(project: Project, results: Mapping[int, Data]) -> Project:
    """The project with recomputed layers. What was drawn on a sheet with no CRS gains it too."""
    for id, data in results.items():
        before = project.grid(id)
        if before and before.crs is None and isinstance(data, Grid) and data.crs:
            west, east, south, north = before.region
            features = tuple(
                feature.placed(data.crs)
                if feature.crs is None
                and any(west <= x <= east and south <= y <= north for x, y in feature.vertices)
                else feature
                for feature in project.features
            )
            project = replace(project, features=features)
        project = project.changing(id, data=data)
    return project


def steps_of(project: Project, id: int) -> list[Step]:
    """The chain that made a layer, to replay on another sheet."""
    layers = project.lineage(id)
    for layer in layers:
        if layer.step and set(links_of(layer.step)) & {each.id for each in layers}:
            raise IsogamError(
                f"“{layer.title}” reads an earlier layer of its own chain, which a recipe cannot "
                "do. Save the steps before it."
            )
    return [layer.step for layer in layers if layer.step]


def portable(project: Project, steps: Sequence[Step]) -> list[Step]:
    """The steps as a recipe can hold them: a layer that they name becomes its file."""

    def file_of(id: int) -> str:
        layer = project[id]
        if not layer.origin:
            raise IsogamError(
                f"A recipe cannot name the layer “{layer.title}”, which is in no file. "
                "Export it, and choose that file in the step."
            )
        return layer.origin

    return [_unlinked(step, file_of) for step in steps]


def save_recipe(project: Project, steps: Sequence[Step], path: Path) -> None:
    """Save steps that may name the project's layers."""
    write_recipe(portable(project, steps), path)
