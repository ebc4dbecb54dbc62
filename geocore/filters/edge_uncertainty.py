"""How much of a filter's result is owed to what was assumed beyond the edge."""

import shlex
from collections.abc import Mapping, Sequence
from typing import Annotated, Any

import numpy as np

from geocore.core import progress
from geocore.core.declarations import (
    ANYTHING,
    Colours,
)
from geocore.core.effects import sets
from geocore.core.errors import ParameterError
from geocore.core.grid import Grid
from geocore.core.operation import apply, caption_of, find_operation, operation
from geocore.core.parameter_info import ParameterInfo
from geocore.core.step import Step
from geocore.filters.transform import random_extension

_DRAWS = 10
_EXAMPLE = "rtp inclination=52 declination=-7; derivative order=2"


def _caption(parameters: Mapping[str, Any]) -> str:
    try:
        return f"Edge uncertainty of {caption_of(_parsed(parameters['of'])[-1])}"
    except ParameterError:
        return "Edge uncertainty"


def uncertainty_step(steps: Sequence[Step]) -> Step:
    """The step that assesses `steps`, when applied to the grid that they were applied to."""
    return Step("edge_uncertainty", {"of": "; ".join(map(_as_text, steps))})


@operation(
    "Filters",
    "Edge uncertainty",
    suits=ANYTHING,
    effect=sets(attribute="map of edge uncertainty"),
    colours=Colours("magma"),
    assess=uncertainty_step,
    synonyms=("edge effects", "error", "trust"),
    caption=_caption,
    manual_page="edges.md",
)
def edge_uncertainty(
    grid: Grid,
    *,
    of: Annotated[
        str,
        ParameterInfo(
            f"The filter to assess, or several in turn, as in: {_EXAMPLE}", label="Filter"
        ),
    ] = "derivative",
) -> Grid:
    """Show how far a filter's result on this grid could be off, for want of data beyond its edge.

    The filter is run again under ten other extensions, each a field that agrees with the grid and
    has its character. The result is the RMS of the changes, a constant aside, in the filter's unit.
    """
    return uncertainty_of(grid, _parsed(of))


def uncertainty_of(grid: Grid, steps: Sequence[Step]) -> Grid:
    """The RMS change in the result of `steps` under other plausible extensions of the grid."""
    with progress.part(0, 1 / (_DRAWS + 1)):
        result = _after(grid, steps)
    # What the steps chose by themselves, such as a cut-off, must not vary with the draw.
    steps = [
        Step(step.operation, {**made.parameters, **step.parameters})
        for step, made in zip(steps, result.steps[len(grid.steps) :], strict=True)
    ]
    total = np.zeros(result.values.shape)
    for draw in range(1, _DRAWS + 1):
        with progress.silenced(), random_extension(draw) as drawn:
            change = _after(grid, steps).values - result.values
        if not drawn.used:
            raise ParameterError("of", f"needs a Fourier filter to assess, such as: {_EXAMPLE}")
        sample = change[np.isfinite(change)][:: 1 + change.size // 100_000]
        total += np.square(change - (np.median(sample) if sample.size else 0), dtype=float)
        progress.report((draw + 1) / (_DRAWS + 1), "Trying other extensions")
    return result.with_values(np.sqrt(total / _DRAWS).astype(grid.values.dtype))


def _after(grid: Grid, steps: Sequence[Step]) -> Grid:
    for number, step in enumerate(steps):
        with progress.part(number / len(steps), (number + 1) / len(steps)):
            try:
                grid = apply(step, grid)
            except ParameterError as error:
                raise ParameterError("of", f"in {step.operation}, {error}") from error
    return grid


def _as_text(step: Step) -> str:
    words = [step.operation]
    declared = find_operation(step.operation).parameters
    for name, value in step.parameters.items():
        if value is not None and (name not in declared or value != declared[name].default):
            text = "/".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
            words.append(f"{name}={shlex.quote(text)}")
    return " ".join(words)


def _parsed(text: str) -> list[Step]:
    """Operations' names, each followed by its parameters as name=value."""
    named: list[tuple[str, dict[str, str]]] = []
    words = shlex.shlex(text, posix=True)
    words.whitespace, words.whitespace_split, words.commenters = " \t\r\n;", True, ""
    try:
        for word in words:
            name, equals, value = word.lstrip("-").partition("=")
            if equals:
                named[-1][1][name.replace("-", "_")] = value
            else:
                named.append((name, {}))
        return [_step(name, given) for name, given in named or [("", {})]]
    except (ValueError, IndexError, ParameterError) as error:
        cause = error if isinstance(error, ParameterError) else "cannot be understood."
        raise ParameterError("of", f"{cause} Name the filters as in: {_EXAMPLE}") from error


def _step(name: str, given: Mapping[str, str]) -> Step:
    found = find_operation(name)
    if Grid not in found.gives or found.assess:
        raise ParameterError(name, "is not a filter.")
    switches = {"true": True, "false": False}
    checked = found.checked({key: switches.get(text.lower(), text) for key, text in given.items()})
    return Step(found.name, {key: checked[key] for key in given})
