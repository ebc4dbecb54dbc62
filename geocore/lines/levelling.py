"""Levelling flight lines to their ties and to their neighbours."""

from typing import Annotated, Any

import numpy as np

from geocore.core import progress
from geocore.core.declarations import ANYTHING
from geocore.core.errors import IsogamError
from geocore.core.executors import strips
from geocore.core.numerals import listed
from geocore.core.operation import operation
from geocore.core.parameter_info import ParameterInfo
from geocore.core.robust import spread
from geocore.core.table import Table
from geocore.core.units import Unit
from geocore.lines.channels import (
    MENU,
    Value,
    channel,
    same_quantity,
    unit_of,
    with_channels,
)
from geocore.lines.crossings import Crossings, find_crossings
from geocore.lines.crossovers import gradients, height_differences, mistie_summary
from geocore.lines.level_solver import Equations, solve_levels
from geocore.lines.line_index import LineIndex, flown_lines
from geocore.lines.neighbours import LineBins, line_bins, line_spacing

# A reading's own error in nT, and that of its position in metres.
_READING_ERROR, _POSITION_ERROR = 2.0, 20.0
_DRIFT_DEGREE = 3
# How many independent bins a line is worth beside one neighbour on each side, and beside two.
# The second test passes little of a broad anomaly, so it can be trusted further.
_INDEPENDENT_BINS = {1: 2, 2: 16}


@operation(
    MENU,
    "Level to the ties",
    suits=ANYTHING,
    effect=same_quantity,
    synonyms=("levelling", "leveling", "tie-line levelling", "mis-ties", "network adjustment"),
    caption=lambda _: "Levelled",
)
def level(
    table: Table,
    *,
    value: Value = None,
    drift: Annotated[
        bool, ParameterInfo("Correct each line by a slow curve, and not only by a constant.")
    ] = False,
    neighbours: Annotated[
        bool,
        ParameterInfo("Also ask each line to agree with the two beside it.", advanced=True),
    ] = True,
) -> Table:
    """Shift each line so that it agrees with the ties that it crosses, and with its neighbours.

    A crossing counts for less on a steep gradient, where the two heights differ, and where it
    disagrees with the rest. The table gains `level_correction`, and `levelled`, which is the value
    plus that. The flight lines keep their mean level.
    """
    name, values = channel(table, value)
    index, unit = flown_lines(table, values), unit_of(table, name)
    along, terms = values[index.rows], 1 + _DRIFT_DEGREE * drift
    with progress.part(0, 0.5):
        crossings, spacing = find_crossings(index), line_spacing(index)
    ties = _tie_equations(table, index, crossings, along, terms, spacing, unit)
    groups = [ties]
    if neighbours and spacing:
        bins = line_bins(index, along, 2 * spacing)
        groups += [_neighbour_equations(index, bins, terms, reach) for reach in _INDEPENDENT_BINS]
    if not any(len(group.observed) for group in groups):
        raise IsogamError(
            f"No lines of {table.name or 'the table'} cross or run side by side, so nothing "
            "holds their levels."
        )
    with progress.part(0.5, 1):
        errors = solve_levels(groups, index.is_tie, terms)
    is_held = np.zeros(len(index), bool)
    for group in groups:
        is_held[group.design.indices // terms] = True
    if (flight_lines := is_held & ~index.is_tie).any():
        errors[is_held, 0] -= np.average(
            errors[flight_lines, 0], weights=index.lengths[flight_lines]
        )
    correction = np.full(len(table), np.nan)
    for part in strips(len(along), terms):
        lines = index.numbers[part]
        shapes = _shapes(index, lines, index.distance[part], terms)
        correction[index.rows[part]] = -(shapes * errors[lines]).sum(axis=1)
    _report(index, crossings, ties.observed, ties.design @ errors.ravel(), is_held, unit)
    index.warn_of_strays(values)
    results = {"level_correction": correction, "levelled": values + correction}
    return with_channels(table, name, results)


def _shapes(index: LineIndex, lines: np.ndarray, distance: np.ndarray, terms: int) -> np.ndarray:
    """Legendre's polynomials along each line. On a short line the curves count for less."""
    lengths = np.maximum(index.lengths, 1e-9)
    shapes = np.polynomial.legendre.legvander(2 * distance / lengths[lines] - 1, terms - 1)
    return shapes * np.minimum(lengths / np.median(lengths), 1)[lines, None] ** np.arange(terms)


def _design(
    index: LineIndex, lines: np.ndarray, distance: np.ndarray, factors: np.ndarray, terms: int
) -> Any:
    """The matrix that sums `factors` times the lines' errors. Each column given is an equation."""
    from scipy import sparse

    entries = _shapes(index, lines.ravel(), distance.ravel(), terms) * factors.reshape(-1, 1)
    rows = np.repeat(np.tile(np.arange(lines.shape[1]), len(lines)), terms)
    columns = (lines.reshape(-1, 1) * terms + np.arange(terms)).ravel()
    return sparse.csr_array(
        (entries.ravel(), (rows, columns)), (lines.shape[1], len(index) * terms)
    )


def _tie_equations(
    table: Table,
    index: LineIndex,
    crossings: Crossings,
    values: np.ndarray,
    terms: int,
    spacing: float,
    unit: str,
) -> Equations:
    factors = np.outer([1, -1], np.ones(len(crossings)))
    design = _design(index, crossings.lines, crossings.at(index.distance), factors, terms)
    # A drone's or a walker's lines are close together, and placed that much better.
    shrink = min(1.0, (spacing or np.inf) / (5 * _POSITION_ERROR))
    rise = height_differences(crossings, index, table)
    misplaced = np.hypot(shrink * _POSITION_ERROR, 0 if rise is None else np.nan_to_num(rise))
    own = _READING_ERROR / Unit.parsed(unit).base_size
    sigma = np.hypot(own, gradients(crossings, index, values, spacing) * misplaced)
    line, tie = crossings.at(values)
    return Equations(design, line - tie, sigma, np.ones(len(sigma)))


def _neighbour_equations(index: LineIndex, bins: LineBins, terms: int, reach: int) -> Equations:
    """A line should lie on the curve through those beside it, the more so on quiet ground."""
    entries, factors = bins.between_neighbours(reach)
    lines = bins.line[entries]
    rough = np.sqrt(np.mean(bins.slope[entries] ** 2, axis=0)) * bins.spacing
    sigma = np.hypot(rough, 0.25 * spread(rough) or 1.0)
    share = np.minimum(1, _INDEPENDENT_BINS[reach] / np.bincount(lines[reach])[lines[reach]])
    design = _design(index, lines, bins.distance[entries], factors, terms)
    return Equations(design, (bins.value[entries] * factors).sum(axis=0), sigma, share)


def _report(
    index: LineIndex,
    crossings: Crossings,
    misties: np.ndarray,
    removed: np.ndarray,
    is_held: np.ndarray,
    unit: str,
) -> None:
    if len(crossings):
        progress.inform(
            f"The {len(crossings):,} mis-ties had {mistie_summary(misties, unit)}. They now have "
            f"{mistie_summary(misties - removed, unit)}."
        )
    is_tied, names = np.isin(np.arange(len(index)), crossings.lines), np.array(index.names)
    if not is_tied.any():
        progress.warn(
            "No tie crosses the lines, so they are levelled only to their neighbours. That "
            "removes stripes, and also geology that runs along the whole of a line."
        )
    elif loose := names[is_held & ~is_tied].tolist():
        progress.inform(f"No tie holds these lines, so their neighbours do: {listed(loose, 40)}.")
    if free := names[~is_held].tolist():
        progress.warn(
            f"No tie and no neighbour holds these lines, which stay as flown: {listed(free, 40)}."
        )
