"""The columns that gravity reductions add: their record, and finding and rescaling earlier ones."""

import re
from dataclasses import replace

import numpy as np

from geocore.core.effects import Change
from geocore.core.survey import ColumnRecord, Survey
from geocore.core.table import Table
from geocore.gravity import corrections

_ANOMALIES = ("free_air_anomaly", "simple_bouguer", "complete_bouguer")


def _term(column: str) -> str:
    return re.sub(r"_\d+$", "", column)


def reduction_effect(survey: Survey, change: Change) -> Survey:
    """The record with each new column's quantity, and the densities and radius it was made with."""

    def record(column: str) -> ColumnRecord:
        term, density = _term(column), change["density"]
        if term == "complete_bouguer":
            density = change.parameters.get("bouguer_density", density)
        return ColumnRecord(
            quantity="gravity" if term in _ANOMALIES else "other",
            term=term,
            density=density,
            water_density=change["water_density"],
            radius=change["radius"],
        )

    return replace(survey, columns={**survey.columns, **{c: record(c) for c in change.new_columns}})


def latest(table: Table, term: str) -> str | None:
    """The last column that holds a term, as `simple_bouguer_2` does after a second reduction."""
    return next((name for name in reversed(list(table.columns)) if _term(name) == term), None)


def rescaled_terrain(
    total: np.ndarray, sea: np.ndarray, made: ColumnRecord, density: float, water_density: float
) -> tuple[np.ndarray, np.ndarray] | None:
    """A terrain correction and the sea's share of it, for other densities than they were `made` at.

    The land's pull goes as the rock's density, and the sea's as the contrast of rock and water.
    None if the sea was given no contrast, since its pull is then unknown.
    """
    assert made.density is not None
    assert made.water_density is not None
    if made.density == made.water_density:
        return None
    new_sea = sea * (density - water_density) / (made.density - made.water_density)
    return (total - sea) * density / made.density + new_sea, new_sea


def unfinished_bouguer(table: Table, height: np.ndarray) -> tuple[str, float] | None:
    """The last simple Bouguer anomaly and its density, if no complete one has followed it."""
    simple, slab, complete = (
        latest(table, term) for term in ("simple_bouguer", "bouguer_slab", "complete_bouguer")
    )
    order = list(table.columns).index
    if simple is None or slab is None or (complete and order(complete) > order(simple)):
        return None
    if density := table.survey.columns.get(simple, ColumnRecord()).density:
        return simple, density
    # The slab tells the density of a table that has lost its companion.
    with np.errstate(divide="ignore", invalid="ignore"):
        densities = table.numbers(slab) / corrections.slab(height, 1)
    densities = densities[np.isfinite(densities)]
    return (simple, round(float(np.median(densities)), 1)) if densities.size else None
