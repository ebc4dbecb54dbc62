"""The warnings that layers keep, and when a later step has done away with their cause."""

from collections.abc import Callable, Iterator
from typing import TypeVar

from geocore.core import progress
from geocore.core.data import Data
from geocore.core.operation import OPERATIONS
from geocore.core.progress import Notice
from geocore.workflow.project import Layer, Project

Value = TypeVar("Value")


def with_warnings(work: Callable[[], Value]) -> tuple[Value, tuple[Notice, ...]]:
    """Do some work, and return its warnings with its result. Its other notices are passed on."""
    value, notices = progress.with_notices(work)
    for notice in notices:
        if not notice.is_warning:
            progress.inform(notice.message)
    return value, tuple({each.message: each for each in notices if each.is_warning}.values())


def is_remedied(warning: Notice, warned: Data, later: Data) -> bool:
    """Whether the step that a warning offers is among those that led to the `later` data."""
    offer = warning.offer
    if offer is None or offer.operation not in OPERATIONS:
        return False
    if any(each.kind == "crs" for each in OPERATIONS[offer.operation].parameters.values()):
        return later.crs != warned.crs
    return any(
        step.operation == offer.operation and offer.parameters.items() <= step.parameters.items()
        for step in later.steps[len(warned.steps) :]
    )


def warnings_for(project: Project, id: int) -> Iterator[tuple[Layer, Notice]]:
    """A layer's warnings, then those of its ancestors that still hold for it, each said once."""
    said = set()
    for layer in reversed(project.lineage(id)):
        for warning in layer.warnings:
            if warning.message not in said and not is_remedied(
                warning, layer.data, project[id].data
            ):
                said.add(warning.message)
                yield layer, warning
