"""`isogam info`: what a file or a project holds."""

import argparse
from pathlib import Path
from typing import Any

from app.cli import files
from app.cli.command import Command
from app.cli.console import Console
from app.cli.operations import JSON, strict_json
from geocore.core.data import Data, Rows
from geocore.core.feature import Feature
from geocore.core.operation import caption_of
from geocore.workflow.interpretation import feature_title
from geocore.workflow.project import Project
from geocore.workflow.project_file import is_project, read_project
from geocore.workflow.stack_row import FIRST_SET


def _info(arguments: argparse.Namespace, console: Console) -> None:
    path = Path(arguments.IN)
    if arguments.band is None and path.is_file() and is_project(path):
        project, _ = read_project(path)
        text = strict_json(_project_json(project)) if arguments.json else _project_text(project)
    else:
        data = files.read_input(arguments.IN, arguments)
        text = strict_json(data.as_json()) if arguments.json else _data_text(data)
    console.result(text)


def _data_text(data: Data) -> str:
    rows = [*data.listing(), *data.facts.items()]
    if data.steps:
        rows.append(("made by", _history(data)))
    record = [(f"  {label.lower()}", text) for label, text in data.survey.describe()]
    return "\n".join([*_lines(rows), *(["survey", *_lines(record)] if record else [])])


def _history(data: Data) -> str:
    return ", then ".join(map(caption_of, data.steps))


def _lines(rows: Rows) -> list[str]:
    width = min(24, max((len(label) for label, _ in rows), default=0))
    return [f"{label:<{width}}  {text}" for label, text in rows]


def _project_json(project: Project) -> dict[str, Any]:
    layers = [
        {"name": layer.title, "kind": layer.data.kind, "steps": layer.data.as_json()["steps"]}
        for layer in project.layers
    ]
    features = [
        {"name": feature.name, "shape": feature.shape, "set": feature.set_name}
        | {"class": feature.category, "confidence": feature.confidence, "remark": feature.remark}
        for feature in project.features
    ]
    return {"kind": "project", "layers": layers, "features": features}


def _project_text(project: Project) -> str:
    layers = [
        (
            f"  {number}  {layer.title}",
            layer.data.kind + (f", made by {_history(layer.data)}" if layer.data.steps else ""),
        )
        for number, layer in enumerate(project.layers, 1)
    ]
    features = [(f"  {feature_title(each)}", _meaning(each)) for each in project.features]
    lines = ["layers, numbered as for --band" if layers else "no layers", *_lines(layers)]
    return "\n".join(lines + (["features", *_lines(features)] if features else []))


def _meaning(feature: Feature) -> str:
    place = f"in {feature.set_name}" * (feature.set_name != FIRST_SET)
    return ", ".join(filter(None, (feature.shape, feature.category, feature.confidence, place)))


INFO = Command(
    "info",
    "Files",
    "What a file or a project holds",
    "Print a grid's size, position, coordinate system and range, or a table's columns,\n"
    "and the survey's record. For a project, list its layers and what is drawn on them.",
    _info,
    {"IN": "The grid, table, volume, features, picture or project."},
    JSON,
)
