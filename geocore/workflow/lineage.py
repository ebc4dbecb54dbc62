"""Computing layers from the layers that they are made of."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, cast

from geocore.core import progress
from geocore.core.data import Data
from geocore.core.declarations import Colours
from geocore.core.effects import Change
from geocore.core.errors import Cancelled, IsogamError
from geocore.core.grid import Grid
from geocore.core.operation import OPERATIONS, apply, find_operation, survey_after
from geocore.core.step import Step
from geocore.render.look import Look, Stretch
from geocore.workflow.layer_warnings import is_remedied, with_warnings
from geocore.workflow.project import Layer, Link, Project, links_of
from geocore.workflow.recipe import StepError, write_recipe
from geocore.workflow.typed_details import details_learnt, details_typed, with_details_of

WAITING = "It has yet to be recomputed."
"""The problem of a layer that was out of sight during a drag."""


def with_links_replaced(step: Step, stand_in: Callable[[int], Any]) -> Step:
    """The step with each layer that it names replaced by what `stand_in` gives for its id."""

    def value_of(value: Any) -> Any:
        if isinstance(value, list | tuple):
            return [value_of(item) for item in value]
        return stand_in(value.layer) if isinstance(value, Link) else value

    return Step(step.operation, {name: value_of(v) for name, v in step.parameters.items()})


def computed(project: Project, data: Data, step: Step) -> Data:
    """One step's result, with the layers that its parameters name."""
    if not all(map(project.get, links_of(step))):
        raise IsogamError("A layer that this needs has been removed. Choose another.")
    return apply(with_links_replaced(step, lambda id: project[id].data), data)


def computed_in_chain(project: Project, data: Data, step: Step, index: int) -> Data:
    """As `computed`, but a refusal says which step it was."""
    try:
        return computed(project, data, step)
    except Cancelled:
        raise
    except IsogamError as error:
        raise StepError(index + 1, step.operation, error) from error


def extended(project: Project, parent: int, steps: Mapping[int, Step]) -> Project:
    """The project with a new layer for each step, by its id, each made from the one before."""
    for index, (id, step) in enumerate(steps.items()):
        with progress.part(index / len(steps), (index + 1) / len(steps)):
            learnt = _learnt(project, parent, step)
            project = _with_details(project, parent, learnt)
            work = partial(computed_in_chain, project, project[parent].data, step, index)
            data, warnings = with_warnings(work)
        look = _first_look(step, project.lineage(parent))
        layer = Layer(id, data, parent, step, look=look, stated=tuple(learnt), warnings=warnings)
        if any(each.offered_in == "comparison" for each in find_operation(step.operation).presets):
            layer = replace(layer, automatic_name=project.name_for(layer))
        project = project.adding(layer)
        parent = id
    return project


def look_of(colours: Colours) -> Look:
    """The look that an operation's declared colours stand for."""
    return Look(colours.colormap, cast(Stretch, colours.stretch), *colours.limits)


def _first_look(step: Step, ancestors: Sequence[Layer]) -> Look:
    """The colours that the operation declares, or else the parent's.

    Colours that were declared for an ancestor's values pass on only through linear filters.
    """
    operation = find_operation(step.operation)
    if operation.colours:
        return look_of(operation.colours)
    look = ancestors[-1].look
    made_by = (OPERATIONS.get(x.step.operation) if x.step else None for x in ancestors)
    declared = [look_of(each.colours) for each in made_by if each and each.colours]
    if not operation.linear and any(each.stretch == look.stretch for each in declared):
        look = ancestors[0].look
    return replace(look, low=None, high=None)


def edited(
    project: Project,
    id: int,
    step: Step,
    *,
    live: bool = False,
    only: Collection[int] | None = None,
) -> Project:
    """The project with another step for a layer, and all that is computed from it up to date.

    A `live` edit is one frame of a drag, which tries values out and states nothing of the survey.
    With `only`, the dependants that those layers do not need are left `WAITING`.
    """
    layer, before = project[id], project
    assert layer.parent is not None
    if learnt := {} if live else _learnt(project, layer.parent, step, layer):
        project = _with_details(project, layer.parent, learnt, sparing=id)
    stated = tuple(dict.fromkeys([*layer.stated, *learnt]))
    project = _remade(project, id, step).changing(id, stated=stated)
    return _followed(before, project, id, only=None if only is None else project.needed_for(only))


def _remade(project: Project, id: int, step: Step) -> Project:
    data = project.lineage(id)[-2].data
    data, warnings = with_warnings(partial(computed, project, data, step))
    return project.changing(id, data=data, step=step, warnings=warnings, problem="")


def amended(project: Project, id: int, step: Step) -> Project:
    """The project with a layer from a file mended in place, less the warnings so remedied."""
    layer = project[id]
    data, new = with_warnings(partial(computed, project, layer.data, step))
    kept = [each for each in layer.warnings if not is_remedied(each, layer.data, data)]
    warnings = (*kept, *(each for each in new if each not in kept))
    return recomputed(project.changing(id, warnings=warnings), id, data)


def with_data_edited(project: Project, id: int, data: Data) -> Project:
    """The project with a layer edited by hand. What is computed from it is left `WAITING`."""
    for layer in project.dependants(id):
        project = project.changing(layer.id, problem=WAITING)
    return project.changing(id, data=data)


def caught_up(project: Project, id: int) -> Project:
    """The project with those of a layer's dependants recomputed that were left `WAITING`."""
    return _followed(project, project, id, same_values=True)


def recomputed(project: Project, id: int, data: Data) -> Project:
    """The project with other data for a layer, and all that is computed from it up to date."""
    return _followed(project, project.changing(id, data=data), id)


def _learnt(
    project: Project, parent: int, step: Step, layer: Layer | None = None
) -> dict[str, Any]:
    """What a step tells of its survey. In place of a `layer`'s, it may correct that."""
    data, source = project[parent].data, project.lineage(parent)[0].data
    earlier = details_typed(layer.step, data, source) if layer and layer.step else {}
    earlier = {part: value for part, value in earlier.items() if layer and part in layer.stated}
    return details_learnt(details_typed(step, data, source), earlier, source.survey)


def _with_details(
    project: Project, id: int, details: Mapping[str, Any], sparing: int | None = None
) -> Project:
    """The project with these details in the record of a layer's source, and of all made from it."""
    source = project.lineage(id)[0]
    survey = replace(source.data.survey, **details)
    if survey == source.data.survey:
        return project
    changed = project.changing(source.id, data=source.data.changed(survey=survey))
    spared = {sparing, *(x.id for x in project.dependants(sparing))} if sparing else set()
    return _followed(project, changed, source.id, same_values=True, spared=spared)


def _followed(
    before: Project,
    project: Project,
    id: int,
    *,
    same_values: bool = False,
    spared: Collection[int] = (),
    only: Collection[int] | None = None,
) -> Project:
    """The project with the dependants of a changed layer up to date, but for those `spared`.

    With `same_values` it has only a new record, so what does not read that is not recomputed.
    One that cannot follow keeps its old values, and is marked with its problem.
    """
    dependants = [layer for layer in project.dependants(id) if layer.id not in spared]
    new_values = set() if same_values else {id}
    behind: set[int] = set()
    for index, layer in enumerate(dependants):
        if layer.parent is None or layer.step is None:
            project = project.changing(layer.id, data=project[layer.channels[0]].data)
            new_values |= {layer.id} if layer.red in new_values else set()
            continue
        data = project[layer.parent].data
        step, affected = _following(layer.step, before[layer.parent].data, data)
        due = affected or layer.inputs & new_values or layer.problem == WAITING
        if not due or layer.inputs & behind or (only is not None and layer.id not in only):
            # Its record keeps up even so, for the values of later steps to follow.
            project = _with_record_followed(project, layer, data)
            if due:
                project = project.changing(layer.id, step=step, problem=WAITING)
        else:
            try:
                with progress.part(index / len(dependants), (index + 1) / len(dependants)):
                    project = _remade(project, layer.id, step)
            except Cancelled:
                raise
            except IsogamError as error:
                project = project.changing(layer.id, step=step, problem=str(error), warnings=())
        if due:
            new_values.add(layer.id)
        if project[layer.id].problem:
            behind.add(layer.id)
    return project


def _with_record_followed(project: Project, layer: Layer, parent: Data) -> Project:
    if not layer.data.steps:
        return project
    survey = survey_after(parent.survey, layer.data.steps[-1], Change({}, parent, layer.data))
    data = with_details_of(layer.data, survey)
    return project if data.survey == layer.data.survey else project.changing(layer.id, data=data)


def _following(step: Step, before: Data, after: Data) -> tuple[Step, bool]:
    """The step for its new input, and whether that input's record now gives it other values.

    A typed value that agreed with the record is taken for the record's, and follows it.
    """
    if before.survey == after.survey:
        return step, False
    operation = find_operation(step.operation)
    then, now = operation.recorded(before), operation.recorded(after)
    moved = {name for name in then.keys() | now.keys() if then.get(name) != now.get(name)}
    asked = step.parameters
    follow = {
        name: now[name]
        for name in moved & now.keys()
        if name in asked and asked[name] == then.get(name)
    }
    affected = bool(follow or moved - asked.keys())
    return (Step(step.operation, {**asked, **follow}) if follow else step), affected


def changed_layers(before: Project, after: Project) -> list[Layer]:
    """The layers of `after` that are new or were recomputed."""
    return [layer for layer in after.layers if layer is not before.get(layer.id)]


def with_layers(project: Project, layers: Sequence[Layer]) -> Project:
    """The project with new and recomputed layers. Names, colours and edits are kept."""
    for layer in layers:
        if project.get(layer.id) is None:
            project = project.adding(layer)
            continue
        project = _with_features_placed(project, project.grid(layer.id), layer.data.crs)
        declared = OPERATIONS.get(layer.step.operation) if layer.step else None
        if declared and declared.keeps:
            layer = replace(layer, data=declared.keeps(project[layer.id].data, layer.data))
        made = ("data", "step", "stated", "warnings", "problem")
        project = project.changing(layer.id, **{name: getattr(layer, name) for name in made})
    return project


def _with_features_placed(project: Project, grid: Grid | None, crs: str | None) -> Project:
    """What was drawn on a grid with no coordinate system gains the one that the grid is given."""
    if grid is None or grid.crs or not crs:
        return project
    features = tuple(
        feature.placed(crs) if feature.crs is None and feature.belongs_to(grid) else feature
        for feature in project.features
    )
    profile = project.profile
    if profile and profile.crs is None and profile.line.enters(grid.region, None):
        profile = replace(profile, crs=crs)
    return replace(project, features=features, profile=profile)


def steps_of(project: Project, id: int) -> list[Step]:
    """The chain that made a layer, to replay on another survey."""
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

    return [with_links_replaced(step, file_of) for step in steps]


def save_recipe(project: Project, steps: Sequence[Step], path: Path) -> None:
    """Save steps that may name the project's layers."""
    write_recipe(portable(project, steps), path)
