"""Taking a draped survey to a level, or to another drape, through equivalent sources."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Annotated, Any

import numpy as np

from geocore.core import progress
from geocore.core.declarations import POTENTIAL_FIELD
from geocore.core.effects import Change
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.grid import Grid
from geocore.core.numerals import round_number, significant, with_unit
from geocore.core.operation import operation, record_chosen, record_inputs
from geocore.core.parameter_info import Metres, Number
from geocore.core.survey import Survey
from geocore.core.table import Table
from geocore.modelling import observations
from geocore.modelling.observations import Observations, dem_surface, observations_of, with_heights
from geocore.modelling.source_layer import SourceLayer

# In the gaps between lines, and in a grid's cells.
_DEPTHS = {False: (1.0, 1.5, 2.25), True: (2.0, 3.0, 4.5)}
_DAMPINGS = (2e-4, 3e-3, 4e-2)
_TRIED_ON = 8000
_MOST_NODES = 50e6


def _effect(survey: Survey, change: Change) -> Survey:
    survey = change.parameters.get("readings", survey)
    is_level = change["elevation"] is not None
    # With no ground known, the depth methods are told how far the values have risen.
    return replace(
        survey,
        altitude=change["elevation"],
        sensor_height=change.parameters.get("mean_clearance") if is_level else change["clearance"],
        continued=survey.continued + change.parameters.get("rise", 0),
        columns={},
    )


def _caption(chosen: Mapping[str, Any]) -> str:
    if chosen["elevation"] is not None:
        return f"Level at {with_unit(chosen['elevation'], 'm')}"
    return f"Draped at {with_unit(chosen['clearance'], 'm')}"


@operation(
    "Model",
    "Equivalent sources",
    suits=POTENTIAL_FIELD,
    effect=_effect,
    source="Dampney (1969); Vecchia (1988)",
    synonyms=("drape to level", "level to drape", "uneven surface", "equivalent layer"),
    caption=_caption,
)
def equivalent_sources(
    data: Grid | Table,
    *,
    elevation: Annotated[
        float | None,
        Metres("The level to go to. If this and the clearance are empty, the highest reading's."),
    ] = None,
    clearance: Annotated[
        float | None, Metres("Or else, the height to go to above the DEM.", at_least=0)
    ] = None,
    dem: observations.Dem = None,
    value: observations.Value = None,
    sensor_height: observations.SensorHeight = None,
    cell: Annotated[
        float | None,
        Metres(
            "The result's cell. If empty, a grid's own, or a quarter of the lines' gap.", above=0
        ),
    ] = None,
    depth: Annotated[
        float | None,
        Metres(
            "The sources' depth below the readings. If empty, it is tried.", above=0, advanced=True
        ),
    ] = None,
    damping: Annotated[
        float | None,
        Number(
            "The noise's share of the variance. If empty, it is tried.",
            at_least=5e-5,
            advanced=True,
        ),
    ] = None,
) -> Grid:
    """Compute a survey's field on a level, or on a drape, from readings at uneven heights.

    Point sources under the readings are fitted to them, and their field is taken where it is
    wanted. A table needs its heights, and a grid a DEM and the sensor's height above it. The
    sources' depth and damping are those that best foretell readings which were withheld.
    """
    if elevation is not None and clearance is not None:
        raise ParameterError("clearance", "cannot go with an elevation. Give one or the other.")
    readings = observations_of(data, value)
    observations.refuse_absolute_gravity(readings)
    if dem is None and (clearance is not None or readings.up is None):
        needs = "a clearance" if clearance is not None else "readings that have no heights"
        raise ParameterError("dem", f"is needed for {needs}.")
    if (
        readings.up is None
        and sensor_height is readings.survey.sensor_height is readings.survey.altitude is None
    ):
        raise ParameterError("sensor_height", "is needed, to place the readings above the DEM.")
    ground = None if dem is None else dem_surface(dem, readings)
    if ground:
        readings, _ = with_heights(readings, ground, sensor_height)
    if elevation is None and clearance is None:
        elevation = float(np.ceil(readings.heights.max() / 10) * 10)
        progress.inform(f"The level is {with_unit(elevation, 'm')}, that of the highest reading.")
    nodes, east, north = _nodes(data, readings, cell)
    up = (
        ground(east, north) + clearance
        if ground and clearance is not None
        else np.full(len(east), elevation, float)
    )
    lattice = readings.spacing or readings.gap / 2
    blocks = readings if readings.spacing else readings.in_blocks(lattice / 2)
    with progress.part(0, 0.2):
        depth, damping = _best_settings(data, blocks, lattice, depth, damping)
    record_chosen(elevation=elevation, depth=depth, damping=damping)
    layer = SourceLayer(blocks, lattice, depth)
    rise = up - layer.beneath(east, north) - depth
    _check_descent(-rise / depth, "clearance" if elevation is None else "elevation", depth)
    with progress.part(0.2, 0.95):
        misfit = layer.fit(blocks, damping)
    progress.inform(
        f"Sources {with_unit(depth, 'm')} down fit the readings to "
        f"{with_unit(misfit, readings.unit, 3)}."
    )
    values = np.full(nodes.values.shape, np.nan)
    with progress.part(0.95, 1):
        values[np.isfinite(nodes.values)] = layer.field(east, north, up)
    risen, flown = (
        round(float(rise.mean())),
        readings.survey.sensor_height if sensor_height is None else sensor_height,
    )
    above = round(float(np.mean(up - ground(east, north)))) if ground else flown and flown + risen
    record_inputs(readings=readings.survey, rise=risen, mean_clearance=above)
    return nodes.with_values(values).changed(facts=data.facts)


def _nodes(
    data: Grid | Table, readings: Observations, cell: float | None
) -> tuple[Grid, np.ndarray, np.ndarray]:
    """The result's nodes, null far from any reading, and the metres of those that are not."""
    from scipy.spatial import KDTree

    if isinstance(data, Grid) and cell is None:
        return data, readings.east, readings.north
    cell = cell or round_number(readings.gap / 4)
    record_chosen(cell=cell)
    # Nodes lie at multiples of the cell, so that neighbouring surveys share them.
    origin = np.multiply(readings.origin, readings.metres_per_unit)
    first = np.floor(origin / cell + 1e-6) * cell - origin
    counts = np.ceil(([readings.east.max(), readings.north.max()] - first) / cell - 1e-6) + 1
    if counts.prod() > _MOST_NODES:
        raise ParameterError(
            "cell", f"makes {counts.prod() / 1e6:,.0f} million nodes. Take a larger one."
        )
    east, north = np.meshgrid(
        *(start + cell * np.arange(count) for start, count in zip(first, counts, strict=True))
    )
    some = readings.in_blocks(readings.gap / 4)
    tree, reach = KDTree(np.column_stack([some.east, some.north])), 1.5 * readings.gap
    near = np.isfinite(tree.query(np.stack([east, north], -1), distance_upper_bound=reach)[0])
    if not near.any():
        raise ParameterError("cell", "is so large that no node lies near a reading.")
    return readings.nodes(np.where(near, 0.0, np.nan), *first, cell), east[near], north[near]  # type: ignore[call-arg]


def _best_settings(
    data: Grid | Table,
    readings: Observations,
    cell: float,
    depth: float | None,
    damping: float | None,
) -> tuple[float, float]:
    """The depth, then the damping, that best foretell readings withheld in the survey's middle."""
    if depth and depth < 1.5 * cell:
        raise ParameterError(
            "depth", f"must be at least {with_unit(1.5 * cell, 'm', 3)} for these readings."
        )
    away = np.maximum(
        abs(readings.east - np.median(readings.east)),
        abs(readings.north - np.median(readings.north)),
    )
    patch = readings.only(np.argsort(away)[:_TRIED_ON])
    withheld = _withheld(data, patch)
    if withheld.all() or not withheld.any():
        raise IsogamError("There are too few readings to try sources on.")
    kept, tested = patch.only(~withheld), patch.only(withheld)

    @cache
    def error(depth: float, damping: float) -> float:
        layer = SourceLayer(patch, cell, depth)
        with progress.silenced():
            layer.fit(kept, damping)
            return float(
                np.mean(abs(layer.field(tested.east, tested.north, tested.heights) - tested.values))
            )

    depths = [significant(times * readings.gap, 2) for times in _DEPTHS[bool(readings.spacing)]]
    best = depth or min(depths, key=lambda each: error(each, damping or _DAMPINGS[1]))
    if damping:
        return best, damping
    # The rest of the survey may be rougher than its middle, so less damping must gain clearly.
    least = min(error(best, each) for each in _DAMPINGS)
    return best, max(each for each in _DAMPINGS if error(best, each) <= 1.05 * least)


def _withheld(data: Grid | Table, patch: Observations) -> np.ndarray:
    """Every fifth line, or else a fifth of the readings."""
    if isinstance(data, Table) and data.find("line"):
        _, line = np.unique(data["line"][patch.rows].astype(str), return_inverse=True)
        if line.max() > 5:
            return np.asarray(line % 5 == 2)
    return np.random.default_rng(0).permutation(len(patch)) % 5 == 0


def _check_descent(depths: np.ndarray, parameter: str, depth: float) -> None:
    """`depths` say how far the wanted surface lies below the readings, in the sources' depth."""
    lowest = with_unit(depths.max() * depth, "m", 2)
    if depths.max() > 0.7:
        raise ParameterError(
            parameter, f"lies up to {lowest} below the readings, too near their sources. Go higher."
        )
    if depths.max() > 0.35:
        progress.warn(
            f"The new surface lies up to {lowest} below the readings, which magnifies noise."
        )
