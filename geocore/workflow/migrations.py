"""Bringing the projects of earlier releases up to date."""

from dataclasses import replace
from graphlib import TopologicalSorter
from typing import Any

from geocore.core.effects import Change
from geocore.core.operation import OPERATIONS, survey_after
from geocore.core.step import Step
from geocore.formats.metadata import rebuilt_survey
from geocore.workflow.lineage import with_links_replaced
from geocore.workflow.project import Layer, Link, Project


def manifest_from_version_1(manifest: dict[str, Any]) -> None:
    """Rename, in place, the keys that version 2 spells otherwise."""
    for layer in manifest["project"].get("layers", ()):
        if "table" in (look := layer.get("look", {})):
            look["colormap"] = look.pop("table")
    for pane in manifest["view"].get("panes", ()):
        if pane["shows"] == "sheet":
            pane["shows"] = "source"


def stack_from_version_1(project: dict[str, Any]) -> None:
    """Make rows of the stack, in place, of the overlays and of the tables that were pinned."""
    overlays = [{"overlay": overlay} for overlay in project.get("overlays", ())]
    tables = [{"layer": x["id"]} for x in project.get("layers", ()) if x.get("pinned")]
    project.setdefault("stack", [*overlays, *tables])


def with_surveys_rebuilt(project: Project) -> Project:
    """A version 1 project with each layer's record, from its source's facts and the steps since."""
    order = TopologicalSorter({layer.id: layer.inputs for layer in project.layers}).static_order()
    for id in order:
        layer = project[id]
        if layer.step and layer.data.steps:
            project = project.changing(id, data=layer.data.changed(**_derived(project, layer)))
        elif layer.data.steps:
            survey = rebuilt_survey(layer.data.facts, layer.data.steps)
            survey = replace(survey, quantity=survey.quantity or layer.data.survey.quantity)
            project = project.changing(id, data=layer.data.changed(survey=survey))
    return project


def _derived(project: Project, layer: Layer) -> dict[str, Any]:
    """The record and history of a computed layer, with what its step left automatic marked."""
    assert layer.step is not None
    assert layer.parent is not None
    parent, made, asked = project[layer.parent].data, layer.data.steps[-1], layer.step.parameters
    defaults = OPERATIONS[made.operation].defaults if made.operation in OPERATIONS else {}
    automatic = (n for n in made.parameters if n not in asked and defaults.get(n, 0) is None)
    made = replace(made, automatic=tuple(automatic))
    linked = Step(made.operation, {name: v for name, v in asked.items() if isinstance(v, Link)})
    inputs = with_links_replaced(linked, lambda id: project[id].data).parameters
    earlier = parent.steps if parent.steps == layer.data.steps[:-1] else layer.data.steps[:-1]
    survey = survey_after(parent.survey, made, Change(inputs, parent, layer.data))
    return {"steps": (*earlier, made), "survey": survey}


def with_ternaries_linked(project: Project) -> Project:
    """A version 1 project whose ternary images follow the layers that their red was copied from."""
    for layer in project.layers:
        grid = project.grid(layer.id)
        if not (layer.green_blue and grid) or project.dependants(layer.id):
            continue
        for red in project.grids():
            if (other := project.grid(red.id)) and other.values is grid.values:
                project = project.changing(layer.id, red=red.id, parent=None, step=None, origin="")
                break
    return project
