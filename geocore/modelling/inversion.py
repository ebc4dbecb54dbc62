"""Inverting a survey for a model of the ground's susceptibility, density or magnetisation."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np

from geocore.core import progress
from geocore.core.data import Region
from geocore.core.declarations import POTENTIAL_FIELD
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.grid import Grid
from geocore.core.numerals import significant, with_unit
from geocore.core.operation import operation, record_chosen, unrecorded
from geocore.core.parameter_info import Metres, Number, ParameterInfo
from geocore.core.survey import Survey
from geocore.core.table import Table
from geocore.core.volume import Volume
from geocore.forward.cell_lattice import CellLattice
from geocore.forward.igrf import remove_igrf
from geocore.modelling import observations, trade_off
from geocore.modelling.depth_doubts import doubt_depths
from geocore.modelling.inversion_result import Stopped, Watcher, fit_grid, volume_of
from geocore.modelling.mesh_design import MeshPlan, check_memory, plan_mesh
from geocore.modelling.misfit import Misfit
from geocore.modelling.noise import noise_of
from geocore.modelling.observations import Observations, dem_surface, observations_of, with_heights
from geocore.modelling.properties import (
    Declination,
    Inclination,
    Intensity,
    Property,
    chosen_property,
    form_of,
    site_of,
)
from geocore.modelling.regularisation import Regularisation
from geocore.modelling.solver import Solver

# No model of cubes fits real readings better than this share of their spread.
_LEAST_NOISE = 0.015
# Depth weighting leaves a smooth model drawn out downward, which a compact one must not inherit.
_COMPACT_VERTICAL = 0.15
# Cells are weighted by these powers of their sensitivity. With less a ball comes out too shallow,
# and with more a sill is drawn downward.
_MAGNETIC_WEIGHTING, _GRAVITY_WEIGHTING = 1.2, 1.75


@operation(
    "Model",
    "Invert in 3-D",
    suits=replace(POTENTIAL_FIELD, orders=(0,)),
    effect=lambda survey, _: Survey(quantity="other", date=survey.date),
    source="Li and Oldenburg (1996); Fournier and Oldenburg (2019)",
    synonyms=("inversion", "voxel", "susceptibility", "density", "MVI", "remanence", "3D model"),
    caption=lambda chosen: f"{chosen['style'].capitalize()} {chosen['property']}",
)
def invert(
    data: Grid | Table,
    *,
    property: Annotated[
        Property | None,
        ParameterInfo(
            "What to find: density for gravity, or else susceptibility. A magnetisation may point "
            "any way, for strong remanence."
        ),
    ] = None,
    style: Annotated[
        Literal["compact", "smooth"], ParameterInfo("Bodies with sharp sides, or a soft cloud.")
    ] = "compact",
    value: observations.Value = None,
    dem: observations.Dem = None,
    sensor_height: observations.SensorHeight = None,
    inclination: Inclination = None,
    declination: Declination = None,
    intensity: Intensity = None,
    noise: Annotated[
        float | None,
        Number(
            "How closely to fit, in nT or mGal. If empty, a table's errors, or else an estimate.",
            above=0,
        ),
    ] = None,
    cell: Annotated[
        float | None,
        Metres("The side of the cubes. If empty, near the readings' spacing.", above=0),
    ] = None,
    depth: Annotated[
        float | None,
        Metres("The mesh's depth below the lowest ground. If empty, to suit.", above=0),
    ] = None,
    lower: Annotated[
        float | None,
        Number("The least value, in SI or kg/m³. If empty, 0 for a susceptibility.", advanced=True),
    ] = None,
    upper: Annotated[
        float | None,
        Number("The greatest value, or that of each component of a magnetisation.", advanced=True),
    ] = None,
    region: Annotated[
        Region | None, ParameterInfo("The area to use, in map coordinates. If empty, all of it.")
    ] = None,
) -> Volume:
    """Find a model of the ground whose field fits a grid or a table of readings to their noise.

    The cells are cubes under the ground, which is the DEM or else the readings' heights less the
    sensor's. A background level is fitted too. Many models fit the same readings, and their deep
    cells are held least. If the noise cannot be reached, the fit stops where it stops improving.
    """
    readings = observations_of(data, value, region)
    if readings.survey.quantity == "total field":
        readings = _without_main_field(data, readings, value, region)
    property, readings = chosen_property(readings, property)
    bounds = _bounds(property, lower, upper)
    has_elevations = dem is not None or readings.up is not None
    readings, ground = with_heights(
        readings, None if dem is None else dem_surface(dem, readings), sensor_height
    )
    plan, components = (
        plan_mesh(readings, ground, cell, depth),
        3 if property == "magnetisation" else 1,
    )
    check_memory(plan, readings, components)
    site = (
        replace(site_of(data), survey=readings.survey)
        if readings.spacing
        else readings.nodes(np.zeros((1, 1)), readings.east.mean(), readings.north.mean(), 1)
    )
    form = form_of(property, site, inclination, declination, intensity)
    readings = _thinned(readings, plan)
    is_stated, errors = bool(noise) or readings.errors is not None, _errors(readings, noise)
    solid = plan.solid(readings, ground)
    _announce(plan, solid, len(readings))
    with progress.part(0, 0.06):
        lattice = CellLattice(form, (plan.cell,) * 3, solid, plan.places(readings))
    with progress.part(0.06, 0.1):
        sensitivity = np.sqrt(lattice.squared_sensitivities(errors**-2.0))
    power = _GRAVITY_WEIGHTING if property == "density" else _MAGNETIC_WEIGHTING
    vertical = _COMPACT_VERTICAL if style == "compact" else 1
    regularisation = Regularisation(sensitivity**power, solid, vertical)
    start = np.zeros((components, *plan.shape), np.float32)
    solver = Solver(
        Misfit(lattice, readings.values, errors), regularisation, sensitivity, start, solid, bounds
    )
    watcher = Watcher(solver, errors, readings)
    with progress.part(0.1, 1):
        _fit(solver, watcher, style, is_stated)
    field = lattice.forward(solver.model)
    level = float(np.average(readings.values - field, weights=errors**-2.0))
    progress.inform(
        f"The model fits to {with_unit(watcher.rms, readings.unit, 3)}, which is χ²/N = "
        f"{solver.chi_squared:.2f}, over a background of {with_unit(level, readings.unit, 4)}."
    )
    volume = volume_of(
        solver.model,
        sensitivity,
        solid,
        plan.mesh(readings, "sea level" if has_elevations else "ground"),
        property,
    )
    if solver.model.any():
        strong = np.square(solver.model).sum(axis=0).max(axis=(1, 2))
        distance = float(readings.heights.mean() - np.average(plan.up, weights=strong))
        doubt_depths(readings, site, property, distance)
    observed, predicted = (
        fit_grid(readings, each, plan) for each in (readings.values, field + level)
    )
    return replace(
        volume,
        crs=readings.crs,
        observed=observed,
        predicted=predicted,
        misfits=tuple(watcher.misfits),
        facts={**data.facts, "background": f"{level:.6g} {readings.unit}"},
    )


def _without_main_field(
    data: Grid | Table, readings: Observations, value: str | None, region: Region | None
) -> Observations:
    """The main field's slope across a survey would be taken for the field of its margins."""
    with suppress(IsogamError), progress.silenced(), unrecorded():
        anomaly = remove_igrf(data) if readings.spacing else remove_igrf(data, value=value)
        readings = observations_of(anomaly, None, region)
    if readings.survey.quantity == "total field":
        progress.inform("The values are a total field. Its level is fitted, but not its slope.")
    else:
        progress.inform("The IGRF was taken off the total field first.")
    return readings


def _bounds(property: Property, lower: float | None, upper: float | None) -> tuple[float, float]:
    most = np.inf if upper is None else upper
    if property == "magnetisation":
        if lower:
            raise ParameterError(
                "lower", "does not apply to a magnetisation, which points any way."
            )
        lower = -most
    least = (0.0 if property == "susceptibility" else -np.inf) if lower is None else lower
    if least >= most:
        raise ParameterError(
            "upper",
            f"must be above the lower bound, {max(least, 0) if lower == -most else least:g}.",
        )
    return least, most


def _thinned(readings: Observations, plan: MeshPlan) -> Observations:
    """Cubes cannot fit detail that is finer than themselves."""
    side = plan.cell / (1 if readings.spacing else 2)
    blocks = readings.in_blocks(side)
    if len(blocks) > 0.4 * len(readings):
        return readings
    progress.inform(f"The readings are averaged in squares of {with_unit(side, 'm', 4)}.")
    return blocks


def _errors(readings: Observations, noise: float | None) -> np.ndarray:
    if not np.ptp(readings.values):
        raise IsogamError("Every reading is the same, so there is no anomaly to explain.")
    if noise is None and readings.errors is not None:
        progress.inform("Each reading is fitted to the error that the table gives it.")
        return readings.errors
    if noise is None:
        noise = significant(max(noise_of(readings), _LEAST_NOISE * readings.values.std()), 3)
        progress.inform(f"The noise is taken as {with_unit(noise, readings.unit)}.")
        record_chosen(noise=noise)
    return np.full(len(readings), noise)


def _announce(plan: MeshPlan, solid: np.ndarray, count: int) -> None:
    record_chosen(cell=plan.cell, depth=plan.depth)
    if not solid.any():
        raise ParameterError("depth", "leaves no cell under the ground.")
    progress.inform(
        f"{count:,} readings are fitted with {solid.sum():,} cells of "
        f"{with_unit(plan.cell, 'm')}, to {with_unit(plan.depth, 'm')} below the lowest ground "
        f"and {plan.margin} cells beyond the survey."
    )


def _fit(solver: Solver, watcher: Watcher, style: str, is_stated: bool) -> None:
    if solver.chi_squared < 1 + math.sqrt(8 / len(solver.residual)):
        progress.warn("The readings vary no more than their noise, so the model is empty.")
        return
    share = 0.3 if style == "compact" else 0.9
    try:
        with progress.part(0, share):
            steering = trade_off.fit_smoothly(solver, watcher)
        if style == "compact":
            with progress.part(share, 0.95):
                trade_off.focus(solver, steering, watcher)
        trade_off.settle(solver, steering, watcher)
    except Stopped:
        progress.warn(
            f"It was stopped after {len(watcher.misfits)} steps, so the model is unfinished."
        )
        return
    if solver.chi_squared > 1.2 and (is_stated or watcher.misfits[-1] > 0.25):
        times, missed = math.sqrt(solver.chi_squared), watcher.misfits[-1]
        finding = (
            f"The noise cannot be reached: the misfit stays {times:.1f} times as large."
            if is_stated
            else f"The model misses {missed:.0%} of the anomaly."
        )
        progress.warn(
            f"{finding} The fit was ended there, so as to invent nothing. "
            "Finer cells, wider bounds, a magnetisation that "
            "points any way, or taking off a regional field may do better."
        )
