"""The interpretation: a project's features, in named sets."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import count

from geocore.core.errors import IsogamError
from geocore.core.feature import CLASSES, Feature, FeatureSet
from geocore.workflow.project import Project
from geocore.workflow.stack import with_row
from geocore.workflow.stack_row import FIRST_SET, StackRow
from geocore.workflow.view import Drawing


def unused_name(stem: str, taken: Collection[str]) -> str:
    """The stem with the first number that is free."""
    return next(name for number in count(1) if (name := f"{stem} {number}") not in taken)


def feature_title(feature: Feature) -> str:
    """Its name, or else what it is, in brackets."""
    what, strike = feature.category or feature.shape, feature.attributes.get("strike")
    if isinstance(strike, float) and not feature.name:
        return f"({what} at {strike:03.0f}°)"
    return feature.name or f"({what})"


def classes_of(project: Project) -> list[str]:
    """The usual classes, and then the interpreter's own."""
    own = {feature.category for feature in project.features} - {"", *CLASSES}
    return [*CLASSES, *sorted(own)]


def with_set(project: Project, name: str) -> Project:
    """With a set of that name, which may be empty."""
    return project if name in project.set_names else with_row(project, StackRow(set_name=name))


def with_set_renamed(project: Project, old: str, new: str) -> Project:
    """With another name for a set, which no other set may have."""
    if not new or (new != old and new in project.set_names):
        problem = f"There is a set named “{new}” already." if new else "A set needs a name."
        raise IsogamError(problem)
    stack = (replace(row, set_name=new) if row.set_name == old else row for row in project.stack)
    features = (replace(f, set_name=new) if f.set_name == old else f for f in project.features)
    return replace(project, stack=tuple(stack), features=tuple(features))


def with_features(project: Project, features: Sequence[Feature]) -> Project:
    """With more features, whose sets are ticked so that they are seen."""
    sets = {feature.set_name for feature in features} - {""}
    stack = (replace(row, visible=True) if row.set_name in sets else row for row in project.stack)
    return replace(project, stack=tuple(stack), features=(*project.features, *features))


def with_features_replaced(project: Project, changes: Mapping[int, Sequence[Feature]]) -> Project:
    """With the feature at each index replaced by any number of others."""
    parts = (changes.get(at, [feature]) for at, feature in enumerate(project.features))
    return replace(project, features=tuple(feature for part in parts for feature in part))


def missing_from(project: Project, features: Iterable[Feature]) -> list[Feature]:
    """Those of some features whose sets do not hold their shape yet."""
    held = {(feature.set_name, feature.vertices) for feature in project.features}
    return [each for each in features if (each.set_name, each.vertices) not in held]


def imported(found: FeatureSet, crs: str | None) -> list[Feature]:
    """A file's features in the sets that they name, or else in one that is named after the file.

    Any with no coordinate system are taken to be in `crs`.
    """
    return [
        replace(each, set_name=each.set_name.strip() or found.name, crs=each.crs or crs)
        for each in found.features
    ]


def copied(project: Project, traced: Iterable[Feature], drawing: Drawing) -> list[Feature]:
    """Traced lines as if the pen had drawn them, but for those that its set has already."""
    name = chosen_set(project, drawing)
    held = {feature.vertices for feature in project.features_in(name)}
    return [
        replace(line, category=drawing.category, confidence=drawing.confidence, set_name=name)
        for line in traced
        if line.vertices not in held
    ]


def chosen_set(project: Project, drawing: Drawing) -> str:
    """The set that is drawn in: the one chosen if it is still there, or else the uppermost."""
    names = project.set_names or [FIRST_SET]
    return drawing.set_name if drawing.set_name in names else names[-1]


def rose_lines(project: Project, drawing: Drawing) -> list[Feature]:
    """The lines of the chosen set, but for the classes that the rose omits."""
    features = project.features_in(chosen_set(project, drawing))
    return [f for f in features if f.shape == "line" and f.category not in drawing.omits]
